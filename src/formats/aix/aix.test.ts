import { describe, expect, test } from 'vitest';
import { aixCore } from '../../samples/made-up/aix';
import { itaniumCore } from '../../samples/made-up/itanium';
import { bytesOf, oldAixCore } from '../../testing/build';
import { fieldsOf, open, patched, reportOf, textAt, warningCodes } from '../../testing/cores';

const [LOADER, STACK] = [2704, 3648];

describe('core_dumpx', () => {
  const changed = (...writes) => open(patched(aixCore(), false, ...writes));

  test('threads, modules, arguments, and the back chain behind a leaf', () => {
    expect(reportOf(open(aixCore()))).toMatchObject({
      process: {
        name: 'billing',
        pid: 8412,
        ppid: 8377,
        uid: 205,
        argv: ['billing', '--daily'],
        environmentNames: ['LANG'],
      },
      signal: { name: 'SIGSEGV', probableFaultAddress: '0x8' },
      modules: [{ path: 'billing' }, { path: '/usr/lib/libc.a(shr.o)', base: '0xd0000000' }],
      threads: [
        {
          id: 30_115,
          frames: [
            { pc: '0xd0012a40' },
            { pc: '0x10000458', trust: 'link-register', doubtful: true },
            { pc: '0x10000394' },
            { pc: '0x100001b0' },
          ],
        },
        { id: 30_242, crashed: false },
      ],
      warnings: [],
      caveats: [expect.stringMatching(/partial.*SA_FULLDUMP/), expect.stringContaining('only against documents')],
    });
  });

  test('CORE_NOSHM is given as the reason for missing shared memory', () => {
    expect(changed([STACK + 0xf30, 'CORE_NOSHM=1\0']).caveats.join()).toContain('CORE_NOSHM');
  });

  test('the walk goes on past a leaf that made a frame', () => {
    const { frames } = reportOf(changed([STACK + 0xc68, 4, 0])).threads[0];
    expect(frames.map(({ pc }) => pc)).toEqual(['0xd0012a40', '0x10000458', '0x100001b0']);
  });

  test('the walk goes on through a signal frame', () => {
    const { frames } = reportOf(
      changed([STACK + 0xc68, 4, 0x3c10], [STACK + 0xc60 + 104, 4, 0x1000_0500], [STACK + 0xc60 + 292, 4, 0x2ff2_2e00]),
    ).threads[0];
    expect(frames.slice(2)).toMatchObject([{ pc: '0x3c10' }, { pc: '0x10000500', trust: 'signal-frame' }]);
  });

  test('the pid and time in its name are marked as coming from there', () => {
    const facts = (fileName) =>
      open(aixCore(), { fileName }).process.facts.filter(({ group }) => group === 'file name');
    expect(facts('core.777.17093005')).toMatchObject([
      { name: 'pid in the name', value: '777' },
      { value: 'day 17, 09:30:05' },
    ]);
    expect(facts('core.777.99093005')).toEqual([]);
  });

  test('a 64-bit process keeps the same header, with wider registers', () => {
    const wide = changed([1056, 4, 1], [416 + 264, 8, 0x1_0000_0123], [416 + 8, 8, 0x0fff_ffff_ffff_f000n], [24, 8, 0]);
    expect(reportOf(wide)).toMatchObject({
      arch: 'ppc64',
      threads: [{ pc: '0x100000123', sp: '0xffffffffffff000' }, {}],
    });
  });

  test('vector registers go to their thread', () => {
    const extended = bytesOf(576, false, [
      [0, 8, 30_242],
      [8, 8, 576],
      [48, 16, 0xabcn],
      [556, 4, 0x1_0000],
    ]);
    const core = open(Buffer.concat([patched(aixCore(), false, [148, 4, 1], [160, 8, STACK + 0x1000]), extended]));
    expect(reportOf(core).threads.map(({ registers }) => [registers.vr1, registers.vscr])).toEqual([
      [undefined, undefined],
      ['0xabc', '0x10000'],
    ]);
  });

  test.each([
    ['CORE_TRUNC', [1, 1, 0xf6], 'truncated'],
    ['2^32 - 1 threads', [32, 4, 0xffff_ffff], 'bad-count'],
    ['2^64 - 1 segments', [48, 8, -1], 'bad-count'],
    ['threads past the end', [40, 8, 0x10_0000], 'bad-table'],
    ['a loader link that leads back', [LOADER + 40, 4, -40], 'bad-chain'],
  ])('%s is a warning, and the rest is shown', (_, write, code) => {
    const core = changed(write);
    expect(warningCodes(core)).toEqual([code]);
    expect([core.threads[0].pc, core.modules.length, textAt(core, 0x2ff2_2fd0, 7)]).toEqual([
      0xd001_2a40n,
      2,
      'invoice',
    ]);
  });
});

describe('core_dump', () => {
  test('its stack, big data and mapped region are at their usual addresses', () => {
    const core = open(oldAixCore());
    expect([0x2ff2_2f40, 0x3000_0000, 0x4000_0000].map((address) => textAt(core, address, 4))).toEqual([
      'STAK',
      'DATA',
      'MAPD',
    ]);
    expect(reportOf(core)).toMatchObject({
      process: { name: 'oldtimer' },
      threads: [{ pc: '0x10000100' }, { pc: '0x10000200' }],
      warnings: [],
    });
    expect(core.process.pid).toBeUndefined();
  });

  test('AIX 3 has its registers only if r1 lies in the stack', () => {
    const version3 = (r1) => open(patched(oldAixCore(), false, [1, 1, 0x71], [228, 4, r1]));
    expect([
      version3(0x2ff7_ff40).threads[0].pc,
      textAt(version3(0), 0x2ff7_ff40, 4),
      textAt(version3(0), 0x2000_0000, 4),
    ]).toEqual([0x1000_0100n, 'STAK', 'DATA']);
    expect([version3(0).threads, warningCodes(version3(0))]).toEqual([[], ['inferred-layout']]);
  });
});

describe('Itanium', () => {
  const changed = (...writes) => open(patched(itaniumCore(), true, ...writes));

  test('threads, registers, segregions and mapped regions', () => {
    const core = open(itaniumCore());
    expect(reportOf(core)).toMatchObject({
      bits: 64,
      process: { name: 'solver', pid: 5120 },
      threads: [
        { id: 9001, pc: '0x100000a40', floats: { f2: 3 } },
        { id: 9002, pc: '0x100000c10' },
      ],
      warnings: [],
    });
    expect([0x7_0000_0000, 0x8_0000_0000].map((address) => textAt(core, address, 7))).toEqual(['boundar', 'scratch']);
    expect(fieldsOf(core, 'coreld_info')).toMatchObject({
      coreld_info: { size: 128, about: expect.stringContaining('unknown') },
      ldinfo_pathname: { value: '"/usr/lib/ia64l64/libc.so.1"' },
    });
  });

  test('a 32-bit process is told by pi_flags2', () => {
    const narrow = changed([3224 + 60, 4, 0], [72, 8, 0x2fff_fc00], [96, 8, 0x2000_0000], [48, 8, 0], [128, 8, 0]);
    expect([reportOf(narrow).bits, textAt(narrow, 0x2000_0010, 4)]).toEqual([32, 'mesh']);
  });

  test('another version number is accepted when all else fits', () => {
    expect(changed([4, 4, 1]).format.name).toBe('aix-ia64');
  });

  test('what does not fit is shown raw and said to be unknown', () => {
    const moved = changed([3224, 4, 0], [3240, 4, 5120], [3340, 'solver'], [32, 4, 0]);
    expect(reportOf(moved)).toMatchObject({ process: { name: 'solver' }, warnings: [{ code: 'unknown-layout' }] });
    expect(moved.threads[0].pc).toBeUndefined();
    const segments = changed([11_400 + 16, 8, 1 << 30]);
    expect([warningCodes(segments), textAt(segments, 0x7_0000_0000, 4)]).toEqual([['unknown-layout'], '']);
  });
});
