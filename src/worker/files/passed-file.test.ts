import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { OutOfRoom } from '../../bytes/unpack/spill';
import { memorySpill, passedFile } from './passed-file';

test('a passed file is read across its parts, and no further than its end', () => {
  const parts = ['abcd', 'efgh', 'ij'].map((text) => new TextEncoder().encode(text));
  const { source } = passedFile({ name: 'core', size: 10, parts });
  const text = (offset, length) => new TextDecoder().decode(source.read(offset, length));
  expect([text(1, 2), text(3, 6), text(8, 9), text(10, 1), text(-1, 3)]).toEqual(['bc', 'defghi', 'ij', '', '']);
});

test('a spill in memory names its limit, and keeps what it had taken', () => {
  const bytes = randomBytes(9e6);
  const spill = memorySpill(20e6);
  expect([spill.append(bytes), spill.append(bytes)]).toEqual([0, 9e6]);
  expect(() => spill.append(bytes)).toThrow(OutOfRoom);
  expect(() => spill.append(bytes)).toThrow('does not fit in 20 MB');
  expect(bytes.equals(spill.read(9e6, 9e6))).toBe(true);
});
