import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { netbsdCore } from '../../samples/made-up/netbsd';
import { bsdProgram, bytesOf, numberedSlots } from '../../testing/build';
import { corpusPath, fieldsOf, open, patched, reportOf, textAt, warningCodes, withProgram } from '../../testing/cores';
import { lacks } from '../../testing/needs';

/** A core whose CPU segment has 0x100 in its first word, 0x101 in its second, and so on. */
function coreOf(id, littleEndian, word, segmentHeaderSize, cpuSize, stack = Buffer.alloc(0), stackAddress = 0) {
  const headerSize = word === 8 ? 80 : 56;
  const head = (size, flag, magic, writes) =>
    patched(bytesOf(size, littleEndian, writes), false, [0, 4, flag * 2 ** 26 + id * 2 ** 16 + magic]);
  return Buffer.concat([
    head(headerSize, 0, 0x147, [
      [4, 2, headerSize],
      [6, 2, segmentHeaderSize],
      [8, 4, 1],
      [32, 4, 4],
      [word === 8 ? 48 : 40, word, cpuSize],
    ]),
    head(segmentHeaderSize, 1, 0x148, [[2 * word, word, cpuSize]]),
    bytesOf(cpuSize, littleEndian, numberedSlots(0, word, Math.floor(cpuSize / word))),
    head(segmentHeaderSize, 4, 0x148, [
      [word, word, stackAddress],
      [2 * word, word, stack.length],
    ]),
    stack,
  ]);
}

test.each([
  ['i386', 134, true, 4, 12, 172, 32, 16],
  ['i386', 134, true, 4, 12, 188, 44, 56],
  ['x86_64', 157, true, 8, 24, 720, 168, 192],
  ['x86_64', 157, true, 8, 24, 704, 128, 120],
  ['m68k', 136, false, 4, 12, 180, 68, 60],
  ['sparc', 138, false, 4, 16, 348, 4, 72],
  ['sparc64', 151, false, 8, 32, 832, 8, 160],
  ['vax', 150, true, 4, 12, 76, 68, 8],
  ['vax', 140, true, 4, 12, 68, 60, 56],
  ['arm', 143, true, 4, 12, 168, 60, 52],
  ['arm', 143, false, 4, 16, 340, 60, 52],
  ['mips', 139, true, 4, 16, 284, 148, 116],
  ['mips', 142, false, 4, 16, 292, 148, 116],
  ['mips64', 158, false, 8, 24, 584, 296, 232],
  ['alpha', 141, true, 8, 24, 528, 224, 208],
  ['ppc', 149, false, 4, 16, 164, 144, 4],
  ['ppc', 149, false, 4, 16, 416, 384, 4],
  ['ns32k', 137, true, 4, 12, 120, 44, 32],
])(
  '%s, id %i: pc and sp, with and without the header',
  (arch, id, littleEndian, word, segmentHeaderSize, size, pc, sp) => {
    const bytes = coreOf(id, littleEndian, word, segmentHeaderSize, size);
    const at = (offset) => `0x${(0x100 + offset / word).toString(16)}`;
    const expected = { arch, endian: littleEndian ? 'little' : 'big', threads: [{ pc: at(pc), sp: at(sp) }] };
    expect(reportOf(open(bytes))).toMatchObject({ ...expected, signal: { name: 'SIGILL' }, warnings: [] });
    expect(reportOf(open(bytes.fill(0, 0, word === 8 ? 80 : 56)))).toMatchObject({
      ...expected,
      warnings: [{ code: 'no-header' }],
    });
  },
);

test('a SPARC has g0 as 0, and its window from the stack', () => {
  const { registers } = reportOf(
    open(
      coreOf(
        138,
        false,
        4,
        16,
        344,
        bytesOf(64, false, [
          [0, 4, 7],
          [60, 4, 9],
        ]),
        0x112,
      ),
    ),
  ).threads[0];
  expect(registers).toMatchObject({ g0: '0x0', sp: '0x112', l0: '0x7', i7: '0x9' });
});

test('an m68k kernel that aligns to 2 is told by where the CPU segment’s size is', () => {
  const packed = patched(netbsdCore(), false, [30, 26, 0], [30, 4, 8], [38, 4, 180]);
  expect([open(netbsdCore()).signal.name, open(packed).signal.name]).toEqual(['SIGBUS', 'SIGFPE']);
});

test('an unknown size of CPU segment is shown as words', () => {
  const core = open(coreOf(134, true, 4, 12, 40));
  expect([warningCodes(core), fieldsOf(core, 'Registers')['[9]'].value]).toEqual([['unknown-cpu'], 0x109n]);
});

test.each([
  ['a count of 2^32 - 1', [8, 4, 0xffff_ffff], 'bad-count'],
  ['a size past the end', [524, 4, 0xffff], 'truncated'],
  ['a broken segment header', [516, 4, 0], 'bad-segment'],
])('%s is a warning, and the rest is shown', (_, write, code) => {
  const core = open(patched(netbsdCore(), false, write));
  expect([warningCodes(core), core.threads[0].pc, textAt(core, 0x4010, 9)]).toEqual([[code], 0x2184n, 'quarterly']);
});

describe('with its program', () => {
  test('frames and data have names', () => {
    const core = withProgram(open(netbsdCore()), 'report', bsdProgram(0x2000));
    expect(reportOf(core).threads[0].frames.map((frame) => frame.function)).toEqual(['add', 'total', 'main', 'start']);
    expect(core.binaries[0].dataName(0x4012n)).toEqual({ name: 'title', offset: 2n });
  });

  test('a program of another size is refused', () => {
    expect(warningCodes(withProgram(open(netbsdCore()), 'report', bsdProgram(0x8000)))).toEqual(['binary-mismatch']);
  });
});

describe.skipIf(lacks('shared'))('real cores', () => {
  test.each(['segv', 'fpe', 'quit'])('%s has its arguments and callers, and no x87 junk', (name) => {
    const path = corpusPath('netbsd-aout', `openbsd28-i386-${name}.core`);
    const { argv, returnAddresses } = JSON.parse(readFileSync(`${path}.expected.json`, 'utf8'));
    const report = reportOf(open(readFileSync(path)));
    const [{ frames, floats }] = report.threads;
    expect([report.process.argv, floats, report.caveats]).toEqual([argv, undefined, []]);
    // No link lies beyond the last frame to bear it out.
    const linked = frames.some(({ trust }) => trust === 'scan') ? [] : frames.slice(0, -1);
    expect(linked.filter(({ doubtful }) => doubtful)).toEqual([]);
    if (returnAddresses) expect(frames.slice(1).map(({ pc }) => pc)).toEqual(returnAddresses);
  });
});
