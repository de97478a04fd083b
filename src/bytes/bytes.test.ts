import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { float32, float80 } from './floats';
import { byteSize } from './notation';
import { withPageCache } from './page-cache';
import { u8, u32, word } from './scalars';
import { struct } from './struct';
import { decodeText, printable } from './text';

describe('the page cache', () => {
  const data = Uint8Array.from({ length: 300_001 }, (_, index) => (index * 31) ^ (index >> 8));
  function counting(bytes) {
    const source = {
      size: bytes.length,
      reads: 0,
      read: (offset, length) => ++source.reads && bytes.slice(offset, offset + length),
    };
    return source;
  }

  test('gives the bytes of its source, however small it is', () => {
    const reads = fc.array(fc.tuple(fc.nat(310_000), fc.nat(90_000)), { maxLength: 30 });
    const agrees = fc.property(reads, fc.integer({ min: 1, max: 30 }), (ranges, pages) => {
      const cached = withPageCache(counting(data), { pageSize: 16_384, maxPages: pages, longestRead: 128 });
      return ranges.every(
        ([offset, length]) => Buffer.compare(cached.read(offset, length), data.subarray(offset, offset + length)) === 0,
      );
    });
    fc.assert(agrees, { seed: 1 });
  });

  test('walks 20 MB in few reads, and forgets the start of it', () => {
    const source = counting(new Uint8Array(20_000_000));
    const cached = withPageCache(source, { pageSize: 16_384, maxPages: 256, longestRead: 128 });
    for (let offset = 0; offset < source.size; offset += 3000) cached.read(offset, 12);
    const { reads } = source;
    expect(reads).toBeLessThan(20);
    cached.read(source.size - 1, 1);
    expect(source.reads).toBe(reads);
    cached.read(0, 1);
    expect(source.reads).toBe(reads + 1);
  });
});

test.each([
  [{ wordSize: 8, maxAlign: 8 }, [100, 108, 116]],
  [{ wordSize: 4, maxAlign: 2 }, [100, 102, 106]],
])('a structure is padded as C pads it under %j', (abi, offsets) => {
  const slice = { bytes: new Uint8Array(24), offset: 100, abi: { ...abi, littleEndian: true } };
  expect(
    struct('s', { a: u8, b: word, c: u32 })
      .fields(slice)
      .map(({ offset }) => offset),
  ).toEqual(offsets);
});

test.each([
  [0x4000_c90f_daa2_2168_c235n, '3.141592653589793239'],
  [0xbfff_8000_0000_0000_0000n, '-1'],
  [0x3ffb_cccc_cccc_cccc_cccdn, '0.1'],
  [0x7ffe_ffff_ffff_ffff_ffffn, '1.189731495357231765e+4932'],
  [0x0000_0000_0000_0000_0001n, '3.645199531882474603e-4951'],
  [0xffff_8000_0000_0000_0000n, '-inf'],
  [0x7fff_c000_0000_0000_0000n, 'nan'],
])('the 80-bit float %s is %s', (bits, text) => {
  expect(float80(bits).text).toBe(text);
});

test('a single is shown in the fewest digits that give it back', () => {
  expect(float32(0x3dcc_cccdn)).toEqual({ number: Math.fround(0.1), text: '0.1' });
});

test('sizes round up into the next unit', () => {
  expect([999, 4096, 999_600, 9_960_000, 2n ** 64n].map(byteSize)).toEqual([
    '999 B',
    '4.1 kB',
    '1.0 MB',
    '10 MB',
    '18 EB',
  ]);
});

test('invalid UTF-8, controls and direction marks are spelled out', () => {
  expect(decodeText(Buffer.from('caf\xc3\xa9 \xff\xc3(', 'latin1'))).toBe('café \\xff\\xc3(');
  expect(printable('a\x1b[2J\n\u009b\u202eb')).toBe('a\\x1b[2J\\n\\u009b\\u202eb');
});
