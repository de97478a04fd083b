/** Systems and CPUs of which no real core is at hand, written at the offsets that their sources give. */
import { describe, expect, test } from 'vitest';
import { bytesOf, elfCore, linuxCore, numberedSlots } from '../../testing/build';
import { fieldsOf, open, reportOf } from '../../testing/cores';

const le = (length, ...writes) => bytesOf(length, true, writes);
const be = (length, ...writes) => bytesOf(length, false, writes);
const slot = (index) => `0x${(0x100 + index).toString(16)}`;
const report = (options) => reportOf(open(elfCore(options)));

describe('NetBSD', () => {
  const procinfo = (size, ...more) =>
    le(
      size,
      [0, 4, 1],
      [4, 4, size],
      [8, 4, 10],
      [12, 4, 1],
      [16, 4, 1 << 29],
      [32, 4, 0b110],
      [36, 4, 1],
      [48, 4, 1 << 12],
      [64, 4, 0x8000_0001],
      ...numberedSlots(80, 4, 10),
      [120, 4, 2],
      [124, 'daemon\0junk'],
      ...more,
    );
  const lwps = [7, 3].map((id) => [`NetBSD-CORE@${id}`, 33, le(64, ...numberedSlots(0, 4, 16))]);
  const core = (info, ...notes) =>
    open(elfCore({ bits: 32, machine: 3, notes: [['NetBSD-CORE', 1, info], ...lwps, ...notes] }));

  test('every field of procinfo, with the signal sets by name', () => {
    const fields = fieldsOf(core(procinfo(160, [156, 4, 3])), 'PROCINFO');
    const ids = 'pid ppid pgrp sid ruid euid svuid rgid egid svgid'.split(' ');
    expect(ids.map((id) => fields[`cpi_${id}`].value)).toEqual(ids.map((_, index) => BigInt(0x100 + index)));
    expect(fields).toMatchObject({
      cpi_version: { value: 1n },
      cpi_cpisize: { value: 160n },
      cpi_signo: { meaning: 'SIGBUS' },
      cpi_sigcode: { value: 1n },
      cpi_sigpend: { meaning: 'SIGUSR1', size: 16 },
      cpi_sigmask: { meaning: 'SIGINT SIGQUIT SIG33' },
      cpi_sigignore: { meaning: 'SIGPIPE' },
      cpi_sigcatch: { meaning: 'SIGHUP SIGPWR' },
      cpi_nlwps: { value: 2n },
      cpi_name: { value: '"daemon"' },
      cpi_siglwp: { value: 3n },
    });
  });

  test('the signalled LWP comes first, with i386 registers and its name', () => {
    const { threads } = reportOf(core(procinfo(160, [156, 4, 3]), ['NetBSD-CORE@3', 24, le(60, [36, 'worker'])]));
    expect(threads).toMatchObject([
      {
        id: 3,
        name: 'worker',
        crashed: true,
        pc: slot(8),
        sp: slot(4),
        registers: { eax: slot(0), ebx: slot(3), gs: slot(15) },
      },
      { id: 7, crashed: false },
    ]);
  });

  test('the manual’s procinfo, which ends before the signalled LWP, blames no thread', () => {
    const old = core(procinfo(156));
    expect(fieldsOf(old, 'PROCINFO').cpi_siglwp).toBeUndefined();
    expect(old.warnings).toEqual([]);
    expect(old.threads.map(({ crashed }) => crashed)).toEqual([false, false]);
  });

  test('a later procinfo is read as far as it is known, and the rest is raw', () => {
    const later = core(procinfo(176, [0, 4, 2], [156, 4, 7], [160, 'NEW!']));
    expect(later.threads[0]).toMatchObject({ id: 7, crashed: true });
    expect(fieldsOf(later, 'PROCINFO')['(rest)']).toMatchObject({
      size: 16,
      value: expect.stringMatching(/^4e 45 57 21/),
    });
  });

  test.each([
    ['arm', 40, 17, 15, 13],
    ['mips', 8, 38, 37, 29],
    ['ppc', 20, 37, 36, 1],
  ])('%s registers', (arch, machine, count, pc, sp) => {
    const notes = [
      ['NetBSD-CORE', 1, procinfo(160)],
      ['NetBSD-CORE@1', 33, le(count * 4, ...numberedSlots(0, 4, count))],
    ];
    expect(report({ bits: 32, machine, notes })).toMatchObject({
      arch,
      threads: [{ pc: slot(pc), sp: slot(sp) }],
      caveats: [expect.stringContaining('not been checked')],
    });
  });

  test('an absurd size is not taken for zeros', () => {
    const loads = [{ address: 0x1000, data: Buffer.from('ab'), size: 2n ** 60n }];
    const { memory } = open(elfCore({ machine: 62, notes: [['NetBSD-CORE', 1, procinfo(160)]], loads }));
    expect(memory.runFrom(0x1002n).state).toBe('not-dumped');
  });

  test('the zeros that the kernel drops are known, but an empty segment is not', () => {
    const loads = [
      { address: 0x1000, data: Buffer.from('ab'), size: 16 },
      { address: 0x2000, size: 16 },
    ];
    const { memory } = open(elfCore({ bits: 32, machine: 3, notes: [['NetBSD-CORE', 1, procinfo(160)]], loads }));
    expect([...memory.readAvailable(0x1000n, 4)]).toEqual([97, 98, 0, 0]);
    expect(() => memory.requireReadable(0x2000n, 0x2001n)).toThrow('not dumped');
    expect(open(linuxCore({ loads })).memory.readAvailable(0x1000n, 4)).toHaveLength(2);
  });
});

describe('FreeBSD', () => {
  test('x86-64: process, threads, siginfo and mappings', () => {
    const status = (id) =>
      le(224, [36, 4, 8], [40, 4, id], ...numberedSlots(48, 8, 22), [48 + 124, 2, 0x13], [48 + 134, 2, 0x3b]);
    const entry = (start, protection, path) =>
      le(152, [0, 4, 152], [8, 8, start], [16, 8, start + 0x1000], [56, 4, protection], [136, path]);
    const notes = [
      ['FreeBSD', 3, le(120, [16, 'httpd'], [33, 'httpd -f '], [116, 4, 900])],
      ['FreeBSD', 1, status(100_001)],
      ['FreeBSD', 7, le(24, [0, 'accept'])],
      ['FreeBSD', 17, le(164, [12, 4, 0x20], [52, 4, 8], [60, 4, 2], [76, 8, 0x200_123])],
      ['FreeBSD', 1, status(100_002)],
      ['FreeBSD', 8, le(1092, [76, 4, 900], [80, 4, 1])],
      ['FreeBSD', 10, Buffer.concat([le(4), entry(0x200_000, 5, '/bin/httpd'), entry(0x300_000, 1, '/var/db/a.db')])],
    ];
    expect(report({ machine: 62, notes })).toMatchObject({
      os: 'freebsd',
      process: { name: 'httpd', commandLine: 'httpd -f', pid: 900, ppid: 1 },
      signal: { name: 'SIGFPE', codeName: 'FPE_INTDIV', faultAddress: '0x200123' },
      threads: [
        {
          id: 100_001,
          name: 'accept',
          crashed: true,
          pc: slot(17),
          sp: slot(20),
          registers: { r15: slot(0), rdi: slot(8), rax: slot(14), fs: '0x13', ds: '0x3b' },
        },
        { id: 100_002, crashed: false },
      ],
      modules: [{ path: '/bin/httpd', base: '0x200000' }],
    });
  });

  test('i386 from an old kernel: no pid is made up, and a sent signal has its sender', () => {
    const notes = [
      ['FreeBSD', 3, le(108, [8, 'sh'])],
      ['FreeBSD', 1, le(104, [20, 4, 10], [24, 4, 5], ...numberedSlots(28, 4, 19))],
      ['FreeBSD', 17, le(144, [12, 4, 0x20], [48, 4, 10], [56, 4, 0x10001], [60, 4, 42], [64, 4, 7], [72, 4, 0xdead])],
    ];
    const { process, signal, threads } = report({ bits: 32, machine: 3, notes });
    expect(process).toEqual({ name: 'sh', commandLine: '' });
    expect(signal).toMatchObject({ name: 'SIGBUS', sender: { pid: 42, uid: 7 } });
    expect(signal.faultAddress).toBeUndefined();
    expect(threads).toMatchObject([{ id: 5, pc: slot(13), sp: slot(16), registers: { eax: slot(10), ebp: slot(5) } }]);
  });

  test.each([
    ['arm', 40, 32, 15, 13],
    ['riscv64', 243, 64, 31, 1],
    ['ppc', 20, 32, 36, 1],
    ['ppc64', 21, 64, 36, 1],
  ])('%s registers', (arch, machine, bits, pc, sp) => {
    const notes = [['FreeBSD', 1, le(48 + 5 * bits, ...numberedSlots(bits === 64 ? 48 : 28, bits / 8, 37))]];
    expect(report({ machine, bits, notes })).toMatchObject({ arch, threads: [{ pc: slot(pc), sp: slot(sp) }] });
  });

  test('anonymous memory that has no segment is mapped all the same', () => {
    const list = le(4 + 144, [4, 4, 144], [12, 8, 0x8000], [20, 8, 0x9000], [60, 4, 3]);
    const { memory, modules } = open(elfCore({ machine: 62, notes: [['FreeBSD', 10, list]] }));
    expect(memory.runFrom(0x8000n)).toMatchObject({ state: 'not-dumped', region: { label: 'anonymous' } });
    expect(modules).toEqual([]);
  });

  test('AArch64 registers', () => {
    const notes = [['FreeBSD', 1, le(320, [36, 4, 11], ...numberedSlots(48, 8, 34))]];
    expect(report({ machine: 183, notes }).threads).toMatchObject([
      { pc: slot(32), sp: slot(31), registers: { x30: slot(30), cpsr: slot(33) } },
    ]);
  });
});

describe('OpenBSD', () => {
  test('x86-64 registers are not in NetBSD’s order', () => {
    const notes = [
      ['OpenBSD', 10, le(104, [8, 4, 11], [12, 4, 1], [32, 4, 55], [36, 4, 54], [72, 'smtpd'])],
      ...[100_123, 100_005].map((id) => [`OpenBSD@${id}`, 20, le(192, ...numberedSlots(0, 8, 24))]),
    ];
    expect(report({ machine: 62, notes })).toMatchObject({
      os: 'openbsd',
      process: { name: 'smtpd', pid: 55, ppid: 54 },
      signal: { name: 'SIGSEGV', codeName: 'SEGV_MAPERR' },
      threads: [
        { id: 100_123, crashed: true, sp: slot(15), pc: slot(16) },
        { id: 100_005, crashed: false },
      ],
    });
  });

  test.each([
    ['aarch64', 183, 64, true, 32, 31, { x30: 30, cpsr: 33 }],
    ['arm', 40, 32, true, 15, 13, { lr: 14 }],
    ['riscv64', 243, 64, true, 31, 1, { ra: 0, t6: 10, fp: 11, a0: 23 }],
    ['ppc', 20, 32, false, 96, 1, { lr: 99, ctr: 100 }],
    ['ppc64', 21, 64, false, 36, 1, { lr: 32, ctr: 35, msr: 37 }],
    ['mips64', 8, 64, false, 37, 29, { ra: 31, bad: 35 }],
    ['sparc64', 43, 64, false, 1, 18, { npc: 2, g1: 5, i7: 35 }],
  ])('%s registers', (arch, machine, bits, littleEndian, pc, sp, others) => {
    const notes = [
      ['OpenBSD', 10, bytesOf(104, littleEndian, [[8, 4, 10]])],
      ['OpenBSD@1', 20, bytesOf(13 * bits, littleEndian, numberedSlots(0, bits / 8, 104))],
    ];
    const registers = Object.fromEntries(Object.entries(others).map(([name, index]) => [name, slot(index)]));
    expect(report({ machine, bits, littleEndian, notes })).toMatchObject({
      arch,
      threads: [{ pc: slot(pc), sp: slot(sp), registers }],
    });
  });

  test('SPARC’s y is an int', () => {
    const notes = [['OpenBSD@1', 20, be(288, [24, 4, 7], [28, 4, 0xbad])]];
    expect(report({ machine: 43, littleEndian: false, notes }).threads[0].registers.y).toBe('0x7');
  });
});

describe('Solaris', () => {
  const old = [
    ['CORE', 3, be(260, [16, 4, 321], [84, 'nfsd'], [100, 'nfsd -a'])],
    ['CORE', 5, Buffer.from('SUNW\0')],
    ['CORE', 1, be(508, [136, 2, 10], [308, 4, 4], ...numberedSlots(356, 4, 38))],
  ];
  const expected = {
    os: 'solaris',
    process: { name: 'nfsd', pid: 321, commandLine: 'nfsd -a' },
    signal: { name: 'SIGBUS' },
    threads: [{ id: 4, crashed: true, pc: slot(33), sp: slot(14) }],
  };

  test('the old notes alone', () => {
    expect(report({ bits: 32, littleEndian: false, machine: 2, notes: old })).toMatchObject(expected);
  });

  test('old and new notes give each thread once', () => {
    const status = be(
      896,
      [4, 4, 4],
      [12, 2, 10],
      [16, 4, 10],
      [20, 4, 1],
      [28, 4, 0x1235],
      ...numberedSlots(344, 4, 38),
    );
    const notes = [...old, ['CORE', 13, be(336, [8, 4, 321], [88, 'nfsd'], [104, 'nfsd -a'])], ['CORE', 16, status]];
    expect(report({ bits: 32, littleEndian: false, machine: 18, notes })).toMatchObject({
      ...expected,
      signal: { codeName: 'BUS_ADRALN', faultAddress: '0x1235' },
    });
  });

  test('x86-64', () => {
    const status = le(1296, [4, 4, 1], [12, 2, 11], [16, 4, 11], [20, 4, 1], [32, 8, 8], ...numberedSlots(544, 8, 28));
    const notes = [
      ['CORE', 13, le(416, [8, 4, 9], [136, 'zfs'], [152, 'zfs list'])],
      ['CORE', 16, status],
    ];
    expect(report({ machine: 62, notes })).toMatchObject({
      process: { name: 'zfs', pid: 9, commandLine: 'zfs list' },
      signal: { faultAddress: '0x8' },
      threads: [{ pc: slot(17), sp: slot(20) }],
    });
  });
});

describe('Linux', () => {
  test('MIPS n32 is known by its size, and numbers its signals its own way', () => {
    const notes = [
      ['CORE', 1, be(440, [12, 2, 10], [24, 4, 6], ...numberedSlots(72, 8, 45), [72 + 29 * 8, 8, -0x7fff_0000])],
      ['CORE', 0x53494749, be(128, [0, 4, 10], [4, 4, 1], [12, 4, 3])],
    ];
    expect(report({ bits: 32, littleEndian: false, machine: 8, notes })).toMatchObject({
      signal: { name: 'SIGBUS', codeName: 'BUS_ADRALN', faultAddress: '0x3' },
      threads: [{ id: 6, pc: slot(34), sp: '0x80010000', registers: { a4: slot(8) } }],
    });
  });

  test('NEON registers on both ARMs', () => {
    const wide = [
      ['CORE', 1, le(392)],
      ['CORE', 2, le(528, [16, 8, 0x3ff8_0000_0000_0000n], [24, 8, 7], [32, 4, 0x4020_0000])],
    ];
    expect(report({ machine: 183, notes: wide }).threads).toMatchObject([
      { registers: { v1: '0x73ff8000000000000' }, floats: { d1: 1.5, s2: 2.5 } },
    ]);
    const narrow = [
      ['CORE', 1, le(148)],
      ['LINUX', 0x400, le(260, [16, 8, 0x3ff8_0000_0000_0000n], [24, 8, 7])],
    ];
    expect(report({ bits: 32, machine: 40, notes: narrow }).threads).toMatchObject([
      { registers: { q1: '0x73ff8000000000000' }, floats: { d2: 1.5, s5: 1.9375 } },
    ]);
  });

  test.each([
    ['Intel', 2696, 1088],
    ['AMD', 2440, 832],
  ])('%s puts the AVX-512 state in its own place', (_, size, opmask) => {
    const xsave = le(size, [464, 8, 0x2e7], [512, 8, 0x23], [576, 8, 0xbad], [opmask + 8, 8, 0x77]);
    const { registers } = reportOf(open(linuxCore({ notes: [['LINUX', 0x202, xsave]] }))).threads[0];
    expect(registers).toMatchObject({ k1: '0x77', ymm0: '0x0' });
  });

  test('an unknown note is shown raw', () => {
    const core = open(linuxCore({ notes: [['ACME', 0x1234, Buffer.from('hello')]] }));
    expect(fieldsOf(core, 'ACME note 0x1234').desc).toMatchObject({ size: 5, value: '68 65 6c 6c 6f' });
    expect(core.warnings).toEqual([]);
  });

  test('an unknown CPU opens, with its signal and its registers raw', () => {
    const core = open(
      elfCore({ machine: 0x7777, notes: [['CORE', 1, le(200, [12, 2, 11], [32, 4, 9], [112, 'REGS'])]] }),
    );
    expect(reportOf(core)).toMatchObject({
      arch: 'machine-30583',
      signal: { name: 'SIGSEGV' },
      warnings: [{ code: 'unknown-cpu' }],
    });
    expect(reportOf(core).threads).toEqual([{ id: 9, crashed: true }]);
    expect(fieldsOf(core, 'NT_PRSTATUS')['(rest)']).toMatchObject({
      size: 88,
      value: expect.stringMatching(/^52 45 47 53/),
    });
  });
});
