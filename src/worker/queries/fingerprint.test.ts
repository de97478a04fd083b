import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { memorySource } from '../../bytes/source';
import { fingerprintOf } from './fingerprint';

const fingerprint = (bytes) => fingerprintOf({ source: memorySource(bytes) });

test('a fingerprint is the CRC-32 of each end, and the size', () => {
  expect(fingerprint(Buffer.from('123456789'))).toBe('cbf43926cbf439269');
});

test('files that end in their own CRC-32 are told apart', () => {
  const [one, other] = ['first', 'other'].map((text) => {
    const bytes = Buffer.from(`${text}....`);
    bytes.writeUInt32LE(crc32(text), text.length);
    return fingerprint(bytes);
  });
  expect(one).not.toBe(other);
});
