import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { bytesOf, elfCore } from '../../testing/build';
import { open, sampleBytes } from '../../testing/cores';
import { planSearch } from './plan';
import { scan } from './scan';

const BASE = 0x7f00_ffff_0000;

/** The chunks come in these sizes, over and over, and each is overwritten once the next is asked for. */
async function found(core, query, scope = { space: 'memory' }, sizes = [1 << 20]) {
  function* read(offset, size) {
    for (let [done, turn] = [0, 0]; done < size; turn++) {
      const chunk = Buffer.from(core.source.read(offset + done, Math.min(sizes[turn % sizes.length], size - done)));
      done += chunk.length;
      yield chunk;
      chunk.fill(0xee);
    }
  }
  const hits = [];
  for await (const batch of scan(planSearch(core, query, scope), read))
    for (const { position } of batch.hits) hits.push(Number(position));
  return hits;
}

const coreOf = (data, parts) =>
  open(elfCore({ machine: 62, loads: [{ address: BASE, data: Buffer.from(data) }], ...parts }));
const offsetsIn = async (data, query, parts) => (await found(coreOf(data, parts), query)).map((at) => at - BASE);

const everyPlace = (matches) => (bytes) => [...bytes.keys()].filter((at) => matches(bytes, at));
const holds = (...needles) =>
  everyPlace((bytes, at) =>
    needles.some((needle) => bytes[at] === needle[0] && bytes.subarray(at, at + needle.length).equals(needle)),
  );
const lowered = (bytes) => bytes.map((byte) => (byte >= 65 && byte <= 90 ? byte + 32 : byte));
const both = (text) => [Buffer.from(text), Buffer.from(text, 'utf16le')];
const word = (value) => bytesOf(8, true, [[0, 8, value]]);

/** A query, what to plant for it, and a plain scan of one unbroken run of bytes. */
const CASES = {
  text: fc.stringMatching(/^[abAé]{1,12}$/).map((text) => [{ kind: 'text', text }, both(text), holds(...both(text))]),
  'text in any case': fc
    .stringMatching(/^[abAB]{1,9}$/)
    .map((text) => [
      { kind: 'text', text, ignoresCase: true },
      both(text.toUpperCase()),
      (bytes) => holds(...both(text.toLowerCase()))(lowered(bytes)),
    ]),
  hex: fc
    .array(fc.constantFrom('61', '00', '??', '6?', '?2'), { minLength: 1, maxLength: 9 })
    .filter((pairs) => pairs.some((pair) => pair !== '??'))
    .map((pairs) => {
      const pattern = new RegExp(`^${pairs.join('').replaceAll('?', '.')}`);
      const planted = Buffer.from(pairs.join('').replaceAll('?', '6'), 'hex');
      return [
        { kind: 'hex', text: pairs.join(' ') },
        [planted],
        everyPlace((bytes, at) => pattern.test(bytes.toString('hex', at, at + pairs.length))),
      ];
    }),
  regex: fc
    .constantFrom('ab+A', '(?<=b)a{2,}', '^a|b$', '\\x85a*\\0', '\\bAb')
    .map((text) => [
      { kind: 'regex', text },
      [Buffer.from('abbbbbA baaa Ab'), Buffer.from('\x85aa\0', 'latin1')],
      (bytes) => [...bytes.toString('latin1').matchAll(new RegExp(text, 'g'))].map(({ index }) => index),
    ]),
  number: fc
    .constantFrom(0x61n, -2n, 0x6162_0000_6161n)
    .map((value) => [{ kind: 'number', text: String(value) }, [word(value)], holds(word(value))]),
  pointer: fc.constant([
    { kind: 'pointer', text: '0x1fffffff0..0x200000010' },
    [0x1_ffff_ffef, 0x1_ffff_fff0, 0x2_0000_000f, 0x2_0000_0010].map(word),
    (bytes, address) =>
      everyPlace(
        (_, at) =>
          (address + at) % 8 === 0 &&
          at + 8 <= bytes.length &&
          bytes.readBigUInt64LE(at) >= 0x1_ffff_fff0n &&
          bytes.readBigUInt64LE(at) < 0x2_0000_0010n,
      )(bytes),
  ]),
};

describe.each(Object.entries(CASES))('%s', (_, cases) => {
  const length = fc.oneof(
    fc.integer({ min: 1, max: 40 }),
    fc.integer({ min: 4000, max: 20_000 }),
    fc.constant(263_000),
  );
  const region = fc.record({ size: length, isAdjacent: fc.boolean(), back: fc.nat(24), seed: fc.nat(999) });
  const chunkSize = fc.oneof(
    fc.integer({ min: 30, max: 300 }),
    fc.integer({ min: 8000, max: 9000 }),
    fc.constant(1 << 20),
  );

  test('equals a plain scan, with matches planted on the edges of chunks and regions', async () => {
    let total = 0;
    const property = fc.asyncProperty(
      cases,
      fc.array(region, { minLength: 1, maxLength: 4 }),
      chunkSize,
      fc.boolean(),
      async ([query, plants, plain], regions, chunk, isReversed) => {
        const all = Buffer.from(
          Array.from({ length: regions.reduce((sum, { size }) => sum + size, 0) }, (_, at) =>
            'ab\0A\0 \x85B'.charCodeAt((Math.imul(at + regions[0].seed, 0x9e3779b1) >>> 13) % 8),
          ),
        );
        const [loads, runs] = [[], []];
        let [start, address] = [0, BASE];
        for (const { size, isAdjacent, back, seed } of regions) {
          if (!isAdjacent) address += 3;
          if (!isAdjacent || runs.length === 0) runs.push({ address, start });
          for (const edge of [start + chunk, start + 2 * chunk, start + 262_144, start + size])
            if (edge - back >= 0 && edge - back < all.length) plants[seed % plants.length].copy(all, edge - back);
          loads.push({ address, data: all.subarray(start, start + size) });
          [start, address] = [start + size, address + size];
        }
        const expected = runs.flatMap((run, index) =>
          plain(all.subarray(run.start, runs[index + 1]?.start), run.address).map((at) => run.address + at),
        );
        const file = elfCore({ machine: 62, loads: isReversed ? loads.reverse() : loads });
        expect(await found(open(file), query, undefined, [chunk])).toEqual(expected);
        expect(await found(open(file), query, { space: 'file' }, [chunk])).toEqual(plain(file, 0));
        total += expected.length;
      },
    );
    await fc.assert(property, { seed: 7, numRuns: 60 });
    expect(total).toBeGreaterThan(5);
  });
});

test('case is ignored beyond ASCII, and the bytes of two cases make no third letter', async () => {
  expect(await offsetsIn('ПРИВЕТ привет пЀивет', { kind: 'text', text: 'Привет', ignoresCase: true })).toEqual([0, 13]);
  expect(await offsetsIn('café cafe\u0301', { kind: 'text', text: 'café' })).toEqual([0, 6]);
  expect(await offsetsIn('ÉÉ1 é', { kind: 'regex', text: 'é{2}\\d', ignoresCase: true })).toEqual([0]);
});

test('numbers and UTF-16 follow the core’s width and byte order', async () => {
  const big = {
    bits: 32,
    littleEndian: false,
    machine: 20,
    loads: [{ address: 0x1000, data: Buffer.from('\0\0\x01\x02\0h\0i', 'latin1') }],
  };
  expect(await found(coreOf('', big), { kind: 'number', text: '0x102' })).toEqual([0x1000]);
  expect(await found(coreOf('', big), { kind: 'number', text: '258', size: 2 })).toEqual([0x1002]);
  expect(await found(coreOf('', big), { kind: 'text', text: 'hi' })).toEqual([0x1004]);
  // second's arguments are 0303, 0404 and 0505, and a PDP-11's long has its high word first.
  const long = { kind: 'number', text: String(0o303 * 65_536 + 0o404), size: 4 };
  expect(await found(open(sampleBytes('chain')), long)).not.toEqual([]);
});

test('a tagged pointer on AArch64 is found, and the same bits on x86-64 are no pointer', async () => {
  const query = { kind: 'pointer', text: '0x7000' };
  expect(await offsetsIn(word(0xb400_0000_0000_7000n), query, { machine: 183 })).toEqual([0]);
  expect(await offsetsIn(word(0xb400_0000_0000_7000n), query)).toEqual([]);
});

test('strings are found in both encodings, and filtered in any case', async () => {
  const data = Buffer.concat([
    Buffer.from('abc\0long enough\x01\x01naïve\x01\x01'),
    Buffer.from('Wide Enough', 'utf16le'),
  ]);
  expect(await offsetsIn(data, { kind: 'strings', text: '' })).toEqual([4, 17, 25]);
  expect(await offsetsIn(data, { kind: 'strings', text: 'ENOUGH' })).toEqual([4, 25]);
  expect(await offsetsIn(data, { kind: 'strings', text: 'Ï' })).toEqual([17]);
});

test('a scope holds the search to its bytes', async () => {
  const scope = { space: 'memory', start: BigInt(BASE + 1), end: BigInt(BASE + 7) };
  expect(await found(coreOf('ab ab ab'), { kind: 'text', text: 'ab' }, scope)).toEqual([BASE + 3]);
});

test.each([
  [{ kind: 'hex', text: '48 8' }, '"8" is not hex bytes'],
  [{ kind: 'hex', text: '?? ??' }, 'at least one hex digit'],
  [{ kind: 'regex', text: '(a' }, 'not a regular expression: unterminated group'],
  [{ kind: 'regex', text: '[é]' }, 'matches one byte'],
  [{ kind: 'number', text: '256', size: 1 }, 'does not fit in 8 bits'],
  [{ kind: 'number', text: '1.5.2' }, 'is not a number'],
  [{ kind: 'pointer', text: '9..9' }, 'above its start'],
  [{ kind: 'text', text: 'a'.repeat(5000) }, 'too long'],
])('a query that cannot be read is refused', (query, message) => expect(offsetsIn('', query)).rejects.toThrow(message));

test.each(['65-6D-05', '{0x65,0x6d,0x5}', 'char a[] = { 0x65, 0x6D, 0x05, };', "b'\\x65\\x6d\\x05'", '[65 6d 05]'])(
  '%j is three bytes',
  async (text) => expect(await offsetsIn('..em\x05.em\x50', { kind: 'hex', text })).toEqual([2]),
);

test('a float is found in both widths, unless one is named', async () => {
  const data = Buffer.alloc(32, 0xaa);
  data.writeFloatLE(-19.99, 3);
  data.writeDoubleLE(-19.99, 16);
  const offsets = (text, size) => offsetsIn(data, { kind: 'number', text, size });
  expect([await offsets('-19.99'), await offsets('−1999e-2f'), await offsets('-19.99', 8)]).toEqual([
    [3, 16],
    [3],
    [16],
  ]);
  await expect(offsets('1e60', 4)).rejects.toThrow('does not fit');
  await expect(offsets('1.5', 2)).rejects.toThrow('32 or 64 bits');
});
