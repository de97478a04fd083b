/** The machine ids, and the CPU segment of each, which is told by its size as well. */
import { unknownCpu } from '../../arch';
import { aarch64 } from '../../arch/aarch64';
import { arm } from '../../arch/arm';
import { i386, i386Registers } from '../../arch/i386';
import { ia64 } from '../../arch/ia64';
import { extended68881, m68k, m68kStatus } from '../../arch/m68k';
import { mips, mips64, mipsRegisters } from '../../arch/mips';
import { storedFloat } from '../../arch/pdp11';
import { ppc } from '../../arch/ppc';
import { double, FLOATING, flagsSlot, low, notPointer, type Slot, SYSTEM, single, slot, slots } from '../../arch/slots';
import { sparc, sparc64, sparcDoubles, sparcRegisters } from '../../arch/sparc';
import { x86_64 } from '../../arch/x86_64';
import { checkedFsave, fxsave } from '../../arch/x86-state';
import { bits, raw, u16, u32 } from '../../bytes/scalars';
import { type Decoder, type Members, struct } from '../../bytes/struct';
import type { Cpu } from '../../model/cpu';

export interface CpuSegment {
  readonly general?: Decoder;
  readonly float?: { readonly offset: number; readonly decoder?: Decoder };
  readonly isInferred?: boolean;
}

export interface Machine {
  readonly title: string;
  cpu(wordSize: number): Cpu;
  segment?(size: number, wordSize: number): CpuSegment | undefined;
}

const reg = (members: Members): Decoder => struct('reg', members);
const fpreg = (offset: number, members: Members): CpuSegment['float'] => ({
  offset,
  decoder: struct('fpreg', members),
});
const system = (size: number): Slot => notPointer(slot(size, SYSTEM));
const floatStatus = (size: number): Slot => notPointer(slot(size, FLOATING));

function machine(title: string, cpu: Cpu, segments: Readonly<Partial<Record<number, CpuSegment>>> = {}): Machine {
  return { title, cpu: () => cpu, segment: (size) => segments[size] };
}

/** For a machine whose later kernels add to the end of the segment. */
function growing(title: string, cpu: Cpu, minimum: number, segment: (size: number) => CpuSegment): Machine {
  return { title, cpu: () => cpu, segment: (size) => (size >= minimum ? segment(size) : undefined) };
}

const x87 = { offset: 64, decoder: checkedFsave };
const modern386 = { general: i386.saved.netbsd?.general, float: x87 };
const onI386 = machine('i386', i386, {
  172: modern386,
  180: modern386,
  188: {
    general: i386Registers('reg', 'es ds edi esi ebp ebx edx ecx eax trapno err eip cs eflags esp ss'),
    float: x87,
  },
});

const onAmd64 = machine('amd64', x86_64, {
  720: { general: x86_64.saved.netbsd?.general, float: { offset: 208, decoder: fxsave(16) } },
  704: { general: x86_64.saved.openbsd?.general, float: { offset: 192, decoder: fxsave(16) } },
});

function onM68k(title: string): Machine {
  const general = reg({ ...slots('d0..d7 a0..a5 fp sp', slot(4)), ps: m68kStatus(low(16, slot(4))), pc: slot(4) });
  const float = fpreg(72, {
    ...slots('fp0..fp7', extended68881),
    ...slots('fpcontrol fpstatus', floatStatus(4)),
    fpiaddr: slot(4, FLOATING),
  });
  return machine(title, m68k, { 180: { general, float } });
}

/** The kernel keeps something else in g0's slot. */
const g0 = (size: number): Members => ({
  g0: slot(size)
    .adjusted(() => 0n)
    .means('Always 0, whatever its slot holds'),
});
const cookie = (size: number): Slot => bits(size).means("OpenBSD's window cookie, mixed into saved return addresses");

const onSparc = growing('sparc', sparc, 344, (size) => ({
  general: reg({ ...sparcRegisters(4, 'psr pc npc y g0..g7 o0..o5 sp o7'), ...g0(4) }),
  float: fpreg(80, {
    ...slots('f0..f31', single),
    fsr: floatStatus(4),
    fs_qsize: u32.means('Length of the queue'),
    fs_queue: raw(128),
    ...(size > 344 && { wcookie: cookie(4) }),
  }),
}));

const onSparc64 = growing('sparc64', sparc64, 832, (size) => ({
  general: reg({
    ...sparcRegisters(8, 'state pc npc'),
    y: notPointer(slot(4)).at(40),
    tt: u16.hex().means('Trap type'),
    pad: raw(2),
    ...sparcRegisters(8, 'g0..g7 o0..o5 sp o7'),
    ...g0(8),
    window: raw(128).means('Filled only by debug kernels; the window is read from the stack'),
  }),
  float: fpreg(304, {
    ...sparcDoubles,
    fsr: floatStatus(8),
    gsr: floatStatus(4),
    ...(size > 832 && { wcookie: cookie(8).at(528) }),
  }),
}));

function onVax(title: string): Machine {
  const special = { ps: flagsSlot(slot(4), 'C V Z N T IV FU DV'), trap: system(4), code: system(4) };
  return machine(
    title,
    { ...unknownCpu('vax', 'VAX'), readFloat: storedFloat, framePointer: 'fp' },
    {
      76: { general: reg(slots('fp ap sp r0..r11 trap code pc ps', slot(4), special)) },
      68: { general: reg(slots('r0..r11 ap fp sp pc ps', slot(4), special)) },
    },
  );
}

const onArm = growing('arm', arm, 168, (size) => ({
  general: arm.saved.netbsd?.general,
  float:
    size === 168
      ? fpreg(68, { fpsr: floatStatus(4), ...slots('f0..f7', raw(12).means("In the FPA emulator's own format")) })
      : undefined,
}));

function onMips(title: string): Machine {
  function segment(size: number, wordSize: number): CpuSegment | undefined {
    if (wordSize === 8) {
      const float = fpreg(320, { ...slots('f0..f31', double), fsr: floatStatus(8) });
      return size >= 304
        ? { general: reg(mipsRegisters(8, 'sr lo hi bad cause pc')), float, isInferred: true }
        : undefined;
    }
    const float = fpreg(size - 132, { ...slots('f0..f31', single), fsr: floatStatus(4) });
    return size === 284 || size === 292 ? { general: mips.saved.netbsd?.general, float } : undefined;
  }
  // These floating registers are saved one to a slot, so none need be derived.
  return { title, cpu: (wordSize) => ({ ...(wordSize === 8 ? mips64 : mips), derive: undefined }), segment };
}

const onAlpha = machine('alpha', unknownCpu('alpha', 'Alpha'), {
  528: {
    general: reg(
      slots('v0 t0..t7 s0..s5 fp a3..a5 t8..t11 ra t12 at sp ps pc gp a0..a2', slot(8), { ps: notPointer(slot(8)) }),
    ),
    float: fpreg(264, { ...slots('f0..f31', double), fpcr: floatStatus(8) }),
  },
});

const onPowerPc = growing('powerpc', ppc, 164, (size) => {
  const special = slots('cr xer msr mq', notPointer(slot(4)));
  if (size !== 416)
    return {
      general: reg({
        ...slots('r0..r31 lr cr xer ctr pc msr', slot(4), special),
        ...(size === 164 && slots('dar dsisr exc', system(4))),
      }),
    };
  return {
    general: reg({
      ...slots('r0..r31', slot(4)),
      ...slots('f0..f31', double),
      ...slots('pc msr cr lr ctr xer mq', slot(4), special),
    }),
  };
});

const onNs32k = machine(
  'ns32532',
  { ...unknownCpu('ns32k', 'NS32532'), framePointer: 'fp' },
  {
    120: {
      general: reg({
        ...slots('r7 r6 r5 r4 r3 r2 r1 r0 sp sb fp pc', slot(4)),
        mod: notPointer(slot(2)),
        psr: notPointer(slot(2)),
      }),
      float: fpreg(52, { fsr: floatStatus(4), ...slots('l0..l7', double) }),
    },
  },
);

const named = (title: string, name = title): Machine => machine(title, unknownCpu(name));

export const MACHINES: Readonly<Partial<Record<number, Machine>>> = {
  134: onI386,
  135: onM68k('m68k with 8K pages'),
  136: onM68k('m68k with 4K pages'),
  137: onNs32k,
  138: onSparc,
  139: onMips('little-endian mips'),
  140: onVax('vax with 1K pages'),
  141: onAlpha,
  142: onMips('big-endian mips'),
  143: onArm,
  144: onM68k('68000 with 2K pages'),
  145: named('sh3', 'sh'),
  149: onPowerPc,
  150: onVax('vax'),
  151: onSparc64,
  152: onMips('MIPS2'),
  153: named('m88k'),
  154: named('hppa'),
  155: named('64-bit SH5', 'sh64'),
  156: onSparc64,
  157: onAmd64,
  158: {
    ...onMips("OpenBSD's mips64, or NetBSD's 32-bit SH5"),
    cpu: (wordSize) => (wordSize === 8 ? mips64 : unknownCpu('sh')),
  },
  159: machine('ia64', ia64),
  183: machine('aarch64', aarch64),
  184: named('or1k'),
  185: named('riscv'),
  523: named('hppa'),
  532: named('hppa64'),
};
