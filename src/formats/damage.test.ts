import { readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

import { Refusal } from '../bytes/refusal';

import { memorySource } from '../bytes/source';
import { MADE_UP } from '../samples/made-up';
import { bytesOf, elfCore, linuxCore, oldAixCore } from '../testing/build';
import { corpusCores, corpusPath, open, reportOf, sampleBytes, withProgram } from '../testing/cores';
import { lacks } from '../testing/needs';
import { createApi } from '../worker/api';
import { FORMATS } from '.';

const LFS = 'version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 4200000000\n';
const elfOfType = (type) =>
  bytesOf(64, true, [
    [0, '\x7fELF\x02\x01'],
    [16, 2, type],
  ]);

test.each([
  ['an empty file', Buffer.alloc(0), /is empty.*ulimit -c/],
  ['an executable', elfOfType(2), /ELF executable or library.*coredumpctl/],
  ['a library', elfOfType(3), /ELF executable or library/],
  ['half an ELF header', elfOfType(4).subarray(0, 30), /cut off after 30 B/],
  ['a bad ELF class', bytesOf(64, true, [[0, '\x7fELF\x09\x01']]), /damaged/],
  ['text', Buffer.from('Segmentation fault (core dumped)\n'), /text file/],
  ['a coloured log in Latin-1', Buffer.from('\x1b[31mm\xe9moire\x1b[0m\n', 'latin1'), /text file/],
  ['a Git LFS pointer', Buffer.from(LFS), /Git LFS pointer to a file of 4\.2 GB.*git lfs pull/],
  ['the same from Windows', Buffer.from(`\ufeff${LFS.replaceAll('\n', '\r\n')}`, 'utf16le'), /Git LFS pointer/],
  [
    'a vmcore',
    elfCore({
      machine: 62,
      notes: [
        ['CORE', 1, Buffer.alloc(336)],
        ['VMCOREINFO', 0, Buffer.from('OSRELEASE=6')],
      ],
    }),
    /kernel dump.*crash/,
  ],
  ['a compressed kdump', Buffer.from('KDUMP   \x06\0\0\0'), /Linux kernel dump/],
  ['a gzip file', gzipSync('core'), /gzip.*gunzip/],
  ['noise', Buffer.from([1, 2, 0, 0xfe]), /begins 01 02 00 fe\. It passes no test/],
])('%s is refused with what it is', (_, bytes, message) => {
  expect(() => open(bytes)).toThrow(message);
  expect(() => open(bytes)).toThrow(Refusal);
});

describe('damage costs only the damaged part', () => {
  const loads = [
    { address: 0x1000, data: Buffer.from('first') },
    { address: 0x2000, data: Buffer.from('second') },
  ];

  test('a note that overruns its segment', () => {
    const bytes = linuxCore({ loads });
    const second = 64 + 3 * 56 + 20 + 336;
    bytes.writeUInt32LE(0xffff_ffff, second + 4);
    const core = open(bytes);
    expect(core.warnings).toMatchObject([{ code: 'bad-note', offset: second }]);
    expect(core.threads).toMatchObject([{ id: 77 }]);
    expect(core.memory.regions).toHaveLength(2);
  });

  test('a segment at an impossible offset', () => {
    const bytes = linuxCore({ loads });
    bytes.writeBigUInt64LE(2n ** 63n, 64 + 56 + 8);
    const core = open(bytes);
    expect(core.warnings).toMatchObject([{ code: 'bad-segment', offset: 120 }]);
    expect(Buffer.from(core.memory.readAvailable(0x2000n, 6)).toString()).toBe('second');
  });

  test('a file list that claims 2^64 - 1 entries', () => {
    const core = open(
      linuxCore({
        notes: [
          [
            'CORE',
            0x46494c45,
            bytesOf(64, true, [
              [0, 8, -1],
              [8, 8, 4096],
            ]),
          ],
        ],
      }),
    );
    expect(core.warnings).toMatchObject([{ code: 'bad-note' }]);
    expect(core.process.name).toBe('app');
  });
});

function attempt(action) {
  try {
    return action();
  } catch (error) {
    expect(error).toBeInstanceOf(Refusal);
    return undefined;
  }
}

const STYLE = { radix: 'hex', showEnvironment: false };
const WINDOW = { first: 0, count: 24 };

/** Asks all that the page and the command would. Anything thrown but a refusal is a fault. */
function explore(bytes, as) {
  const api = createApi(() => ({
    name: 'core',
    source: memorySource(new Uint8Array(bytes)),
    blob: () => new Blob([]),
  }));
  const info = attempt(() => api.open([{ name: 'core' }], as));
  if (!info) return;
  const ask = (name, ...args) => api.ask(name, args);

  const opened = Object.fromEntries(
    Array.from({ length: 64 }, (_, index) => [
      [index >> 3, true],
      [`${index >> 3}.${index & 7}`, true],
    ]).flat(),
  );
  for (const { key } of ask('sections', { opened }, { first: 0, count: 80 }).rows)
    ask('fields', key, { opened: {} }, WINDOW, STYLE);
  ask('backtrace', 0, { selected: 0, opened: [0] }, WINDOW, STYLE);
  ask('threadGroups');
  ask('modules');
  ask('suggest', 'ma', 0, STYLE);
  for (const frame of [0, 2]) {
    ask('stack', 0, frame, WINDOW, STYLE);
    ask('registers', 0, frame, STYLE);
    ask('disassembly', 0, frame, undefined, STYLE);
    ask('source', 0, frame);
  }
  for (const { space, start } of [info.home.file, info.home.memory]) {
    const { total } = ask('hexRows', space, 16, WINDOW);
    expect(ask('hexRows', space, 16, { first: total - 1, count: 2 }).rows.length).toBeGreaterThan(0);
    ask('inspect', { space, position: start }, 0, STYLE);
    ask('locate', { space, position: start });
  }

  ask('regions');
  ask('process', true);
  for (const kind of ['text', 'json']) expect(ask('report', kind, false).size).toBeGreaterThan(0);
  for (const { name } of info.conversions) attempt(() => ask('convert', name));
}

function survivesDamage(original, numRuns, use = explore) {
  const offset = fc.oneof(
    fc.nat(255),
    fc.nat(255).map((back) => original.length - 1 - back),
    fc.nat(Math.min(original.length, 6000) - 1),
    fc.nat(original.length - 1),
  );
  const edits = fc.array(
    fc.tuple(offset, fc.oneof(fc.constantFrom(0, 1, 0x7f, 0x80, 0xff), fc.nat(255)), fc.constantFrom(1, 2, 4, 8)),
    { minLength: 1, maxLength: 8 },
  );
  const damaged = fc.property(edits, fc.option(offset, { freq: 2 }), (changes, cut) => {
    const bytes = Buffer.from(original);
    for (const [at, value, length] of changes) bytes.fill(value, at, Math.min(bytes.length, at + length));
    use(bytes.subarray(0, cut ?? undefined));
  });
  fc.assert(damaged, { seed: 1975, numRuns });
}

const SAMPLES = {
  shopd: () => sampleBytes('shopd'),
  sensor: () => sampleBytes('sensor'),
  chain: () => sampleBytes('chain'),
  oldAixCore,
  ...MADE_UP,
};

describe.each(Object.entries(SAMPLES))('the sample %s', (_, bytes) => {
  test('survives random damage', () => survivesDamage(Buffer.from(bytes()), 150));

  test('survives being opened as each format, damaged or not', () => {
    for (const { name } of FORMATS) {
      explore(bytes(), name);
      survivesDamage(Buffer.from(bytes()), 8, (damaged) => explore(damaged, name));
    }
  });
});

test('a damaged program gives names or a warning', () => {
  const core = open(sampleBytes('chain'));
  survivesDamage(sampleBytes('chain', 'aout'), 300, (program) =>
    expect(reportOf(withProgram(core, 'a.out', program)).threads[0].frames).toHaveLength(5),
  );
});

test('a damaged ELF program, with its DWARF and unwind tables, gives frames or a warning', () => {
  const core = open(sampleBytes('shopd'));
  const program = gunzipSync(readFileSync(new URL('../samples/cores/shopd.gz', import.meta.url)));
  survivesDamage(program, 600, (damaged) =>
    expect(reportOf(withProgram(core, 'shopd', damaged)).threads[0].frames.length).toBeGreaterThan(0),
  );
});

describe.skipIf(lacks('shared'))('the corpus survives random damage', () => {
  test.each(corpusCores())('%s', (path) => survivesDamage(readFileSync(corpusPath(path)), 12));
});
