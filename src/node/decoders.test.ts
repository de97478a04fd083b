import { deflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { memorySource } from '../bytes/source';
import { zlibSection } from '../bytes/unpack/zlib-section';
import { takeDecodersFromNode } from './decoders';

takeDecodersFromNode('dist/cli');

// The start packs far worse than the end, so the first guess at how much to unpack is wrong.
const noise = Buffer.from(Uint32Array.from({ length: 100_000 }, (_, index) => Math.sin(index) * 2 ** 40).buffer);
const plain = Buffer.concat([noise, Buffer.alloc(3_000_000, 'debug_info')]);
const packed = deflateSync(plain);
const readOf = (section, offset) => Buffer.from(section.read(offset, 100));

test("Node's zlib gives any part of a compressed section", () => {
  const section = zlibSection(memorySource(packed), plain.length);
  for (const offset of [0, 50_000, 399_950, 7, plain.length - 40, 2_000_000])
    expect(readOf(section, offset)).toEqual(plain.subarray(offset, offset + 100));
});

test.each([
  ['cut off', packed.subarray(0, 200_000), plain.length],
  ['corrupt at its end', Buffer.concat([packed.subarray(0, -4), Buffer.alloc(4)]), plain.length],
  ['longer than it says', packed, 150_000],
])('one that is %s still gives its start', (_, bytes, size) => {
  const section = zlibSection(memorySource(bytes), size);
  section.read(size - 10, 10);
  expect(readOf(section, 100_000)).toEqual(plain.subarray(100_000, 100_100));
});
