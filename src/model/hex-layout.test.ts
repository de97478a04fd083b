import { expect, test } from 'vitest';
import { linuxCore } from '../testing/build';
import { open } from '../testing/cores';
import { HexLayout, hexSpans } from './hex-layout';

const TOP = 2n ** 64n;
const loads = [
  { address: 0x1004, data: Buffer.alloc(0x20), size: 0x1000 },
  { address: TOP - 0x20n, data: Buffer.alloc(0x20) },
];
const layout = new HexLayout(hexSpans(open(linuxCore({ loads })), 'memory'), 16);

test('gaps fold to one row each, over the whole 64-bit space', () => {
  const lines = Array.from({ length: layout.rowCount }, (_, row) => layout.line(row));
  expect(lines.map(({ start, end, folded }) => [start, end, folded])).toEqual([
    [0n, 0x1004n, true],
    [0x1004n, 0x1010n, false],
    [0x1010n, 0x1020n, false],
    [0x1020n, 0x1024n, false],
    [0x1024n, 0x2004n, true],
    [0x2004n, TOP - 0x20n, true],
    [TOP - 0x20n, TOP - 0x10n, false],
    [TOP - 0x10n, TOP, false],
  ]);
  expect([0n, 0x1023n, 2n ** 63n, TOP - 1n].map((position) => layout.rowOf(position))).toEqual([0, 3, 5, 7]);
});

test('the cursor steps over a gap, and stops at the ends', () => {
  expect(layout.movedByBytes(0x1023n, 1)).toBe(0x1024n);
  expect(layout.movedByBytes(0x1024n, 1)).toBe(0x2004n);
  expect(layout.movedByBytes(0x1024n, -1)).toBe(0x1023n);
  expect(layout.movedByBytes(TOP - 1n, 1)).toBe(TOP - 1n);
  expect(layout.movedByRows(0x101an, 1)).toBe(0x1023n);
  expect(layout.movedByRows(0x101an, 99)).toBe(TOP - 6n);
});
