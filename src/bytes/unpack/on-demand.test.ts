import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { memorySource } from '../source';
import { unzlib } from './deflate';
import { unpackedOnDemand } from './on-demand';

const plain = Buffer.from(Uint32Array.from({ length: 200_000 }, (_, index) => index * 7).buffer);
const packed = deflateSync(plain);

test('any order of reads gives the unpacked bytes, with room for only three blocks', () => {
  const source = unpackedOnDemand(memorySource(packed), unzlib, plain.length, 3);
  const reads = fc.property(fc.nat(plain.length), fc.nat(150_000), (offset, length) =>
    plain.subarray(offset, offset + length).equals(source.read(offset, length)),
  );
  fc.assert(reads, { seed: 4, numRuns: 60 });
});

test('a stream that is cut off gives its start, and nothing past it', () => {
  const source = unpackedOnDemand(memorySource(packed.subarray(0, packed.length / 2)), unzlib, plain.length);
  expect(source.read(plain.length - 8, 8)).toHaveLength(0);
  expect(Buffer.from(source.read(70_000, 8))).toEqual(plain.subarray(70_000, 70_008));
});
