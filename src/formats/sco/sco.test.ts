import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { scoCore } from '../../samples/made-up/sco';
import { allSections, corpusPath, fieldsOf, open, patched, reportOf, textAt, warningCodes } from '../../testing/cores';
import { lacks } from '../../testing/needs';

const [PROC_HEADER, STACK_HEADER, USER_HEADER, OFFSETS_HEADER, TRAILER] = [0x5280, 0x5300, 0x5340, 0x5360, 0x5380];
const changed = (...writes) => open(patched(scoCore(), true, ...writes));
const core = open(scoCore());

function converted(original) {
  const pieces = original.conversions[0].pieces();
  return Buffer.concat(
    pieces.map((piece) => (piece instanceof Uint8Array ? piece : original.source.read(piece.offset, piece.size))),
  );
}

test('the chain is in chain order, and each link leads to the next header', () => {
  expect(core.sections.map(({ name }) => name.replace('CORES_', ''))).toEqual([
    'MAGIC',
    'OFFSETS',
    'UAREA',
    'PREGION data',
    'PREGION stack',
    'PREGION shared memory',
    'PROC',
    'ITIMER',
    'SCOUTSNAME',
  ]);
  const links = core.sections.map((section) => section.fields().find(({ name }) => name === 'cs_hseek').link?.position);
  expect(links).toEqual([...core.sections.slice(1).map(({ offset }) => BigInt(offset)), undefined]);
  expect(core.warnings).toEqual([]);
});

test('the process, its registers and its frames, but no signal', () => {
  const report = reportOf(core);
  expect(report).toMatchObject({
    process: { name: 'payroll', commandLine: 'payroll -m june', argv: ['payroll', '-m', 'june'], euid: 200 },
    threads: [
      {
        pc: '0x1a4',
        sp: '0x7ffff800',
        floats: { st0: 2.5 },
        frames: [{ pc: '0x1a4' }, { pc: '0x15c' }, { pc: '0xf2' }],
      },
    ],
    caveats: [expect.stringContaining('only against documents')],
  });
  expect(report.signal).toBeUndefined();
  expect(Object.fromEntries(report.process.facts.map(({ name, value }) => [name, value]))).toMatchObject({
    SIGHUP: 'ignored',
    SIGINT: 'caught at 0x260',
    ITIMER_REAL: '12.5 s left, period 60 s',
    nodename: 'accounts',
    numcpu: '1',
  });
  expect(reportOf(changed([0x1190, 1, 0])).threads[0].floats).toBeUndefined();
  expect(changed([0x1210, 'fourteen_chars!!']).process.name).toBe('fourteen_chars');
});

test('the LDT is a table of descriptors, and shared memory has its shmid_ds', () => {
  expect(fieldsOf(core, 'LDT')).toMatchObject({
    '[0] 0x7': { meaning: 'call gate to 0x158:0xf0012340' },
    '[2] 0x17': { meaning: '32-bit code, base 0x0, limit 0xfff' },
    '[3] 0x1f': { meaning: '32-bit data, base 0x0, limit 0x7fffffff' },
  });
  const information = core.sections[5].children()[0].fields();
  expect(information.filter(({ name }) => /^(mode|key)$/.test(name))).toMatchObject([
    { meaning: '0660' },
    { value: 0x5041_5952n },
  ]);
});

test('COREMAGIC_INVALID is a warning that names the last error', () => {
  expect(changed([4, 4, 0x6669_6566], [24, 1, 28]).warnings).toMatchObject([
    { code: 'marked-invalid', message: expect.stringMatching(/COREMAGIC_INVALID.*ENOSPC/) },
  ]);
});

test('what the ulimit left out is said', () => {
  const without = (next, count) => changed([USER_HEADER + 20, 4, next], [OFFSETS_HEADER + 24, 4, count]).warnings;
  expect(without(STACK_HEADER, 7)).toMatchObject([
    { code: 'left-out', message: expect.stringMatching(/^The data is not.*ulimit/) },
  ]);
  expect(without(0, 2)).toMatchObject([
    { code: 'left-out', message: expect.stringMatching(/^The data and the stack are not/) },
  ]);
});

test.each([
  ['a chain that loops', [PROC_HEADER + 20, 4, USER_HEADER], 'already in the chain'],
  ['a link past the end', [PROC_HEADER + 20, 4, 0x7fff_ffff], 'past the end'],
  ['a count of 2^32 - 1', [OFFSETS_HEADER + 24, 4, 0xffff_ffff], 'counts 4294967295'],
  ['a lost first link', [20, 4, 0x7000], 'past the end'],
])('%s is a warning, and the rest is shown', (_, write, message) => {
  const damaged = changed(write);
  expect(damaged.warnings[0].message).toContain(message);
  expect([damaged.threads[0].pc, textAt(damaged, 0x40_0020, 8), textAt(damaged, 0x8040_0000, 3)]).toEqual([
    0x1a4n,
    'EMP 0042',
    'tax',
  ]);
});

test('a core without its end opens as far as it goes', () => {
  const cut = open(scoCore().subarray(0, TRAILER));
  expect(warningCodes(cut)).toContain('truncated');
  expect(textAt(cut, 0x40_0020, 8)).toBe('EMP 0042');
});

test('converting gives two pages, the data, the stack and coreoffsets, and loses part of the LDT', () => {
  const bytes = converted(core);
  const original = Buffer.from(scoCore());
  expect(bytes.length).toBe(0x2000 + 0x1000 + 0x1000 + 108);
  expect(bytes.subarray(0, 30)).toEqual(Buffer.alloc(30));
  expect(bytes.subarray(30, 0x2000)).toEqual(original.subarray(30, 0x2000));
  expect(bytes.subarray(0x2000, 0x4000)).toEqual(original.subarray(0x3000, 0x5000));
  expect([0, 12, 16, 104].map((at) => bytes.readUInt32LE(0x4000 + at))).toEqual([1, 0x2000, 0x3000, 108]);

  const version1 = open(bytes);
  expect(reportOf(version1).threads).toEqual(reportOf(core).threads);
  expect(allSections(version1.sections).map(({ name }) => name)).toContain('LDT, cut short at 2 of 4');
  expect([version1.warnings, version1.conversions]).toEqual([[], []]);
});

describe.skipIf(lacks('shared'))('the corpus', () => {
  test.each(['v2', 'v2-long-headers', 'v2-stack-only'])(
    '%s keeps its registers, data and stack when converted',
    (name) => {
      const path = corpusPath('sco', `synthetic-${name}.core`);
      const { report, memory } = JSON.parse(readFileSync(`${path}.expected.json`, 'utf8'));
      const version1 = open(converted(open(readFileSync(path))));
      expect(reportOf(version1)).toMatchObject(report);
      for (const { address, bytes } of memory.filter((probe) => BigInt(probe.address) < 0x8000_0000)) {
        expect(Buffer.from(version1.memory.readAvailable(BigInt(address), bytes.length / 2)).toString('hex')).toBe(
          bytes,
        );
      }
    },
  );
});
