/** CONTEXT, for each CPU. Its flags are not trusted for the general registers: Breakpad on macOS leaves them clear. */
import { unknownCpu } from '../../arch';
import { aarch64, aarch64Status } from '../../arch/aarch64';
import { arm, armRegisters } from '../../arch/arm';
import { i386 } from '../../arch/i386';
import { double, FLOATING, flagsSlot, notPointer, SYSTEM, slot, slots } from '../../arch/slots';
import { x86_64 } from '../../arch/x86_64';
import { EFLAGS, fsave, fxsave, selectors, xsaveTail } from '../../arch/x86-state';
import type { Field } from '../../bytes/field';
import { i32, raw, u32, u64 } from '../../bytes/scalars';
import { type Slice, subSlice } from '../../bytes/source';
import { type Decoder, struct } from '../../bytes/struct';
import type { Cpu } from '../../model/cpu';
import { ARCHITECTURES } from './layouts';

export interface Machine {
  readonly cpu: Cpu;
  readonly wordSize: 4 | 8;
  readonly general?: Decoder;
  /** Floating-point and vector state. */
  others?(context: Slice): Field[];
}

const [HAS_FLOATS, HAS_FXSAVE, HAS_XSTATE] = [0x08, 0x20, 0x40];
const ContextFlags = u32.hex();
const eflags = flagsSlot(slot(4), EFLAGS);
const debugRegisters = (size: number): ReturnType<typeof slots> =>
  slots('dr0..dr3 dr6 dr7', notPointer(slot(size, SYSTEM)));
const chunk = struct('CONTEXT_CHUNK', { Offset: i32, Length: u32 });
const contextEx = struct('CONTEXT_EX', { All: chunk, Legacy: chunk, XState: chunk });

/** CONTEXT_EX follows the context, and says where XSAVE's header lies, counting from itself. */
function extended(context: Slice, size: number, registerCount: number): Field[] {
  const rest = subSlice(context, size);
  const { XState } = contextEx.read(rest) ?? {};
  if (!XState || XState.Offset <= 0) return [];
  return [...contextEx.fields(rest), ...xsaveTail(registerCount).fields(subSlice(rest, XState.Offset, XState.Length))];
}

const x86Context = struct('CONTEXT', {
  ContextFlags,
  ...debugRegisters(4),
  gs: notPointer(slot(2)).at(140),
  fs: notPointer(slot(2)).at(144),
  es: notPointer(slot(2)).at(148),
  ds: notPointer(slot(2)).at(152),
  edi: slot(4).at(156),
  ...slots('esi ebx edx ecx eax ebp eip cs eflags esp ss', slot(4), { ...selectors(4), eflags }),
});

const amd64Context = struct('CONTEXT', {
  home: raw(48).means('Room for parameters'),
  ContextFlags,
  MxCsr: u32.hex(),
  ...slots('cs ds es fs gs ss', slot(2), selectors(2)),
  eflags,
  ...debugRegisters(8),
  ...slots('rax rcx rdx rbx rsp rbp rsi rdi r8..r15 rip', slot(8)),
});

function x86Others(context: Slice): Field[] {
  const { ContextFlags: flags = 0 } = x86Context.readPart(context);
  const legacy =
    flags & HAS_FXSAVE
      ? fxsave(8).fields(subSlice(context, 204, 512))
      : flags & HAS_FLOATS
        ? fsave.fields(subSlice(context, 28, 108))
        : [];
  return [...legacy, ...(flags & HAS_XSTATE ? extended(context, 716, 8) : [])];
}

function amd64Others(context: Slice): Field[] {
  const { ContextFlags: flags = 0 } = amd64Context.readPart(context);
  return [
    ...(flags & HAS_FLOATS ? fxsave(16).fields(subSlice(context, 256, 512)) : []),
    ...(flags & HAS_XSTATE ? extended(context, 1232, 16) : []),
  ];
}

const floatStatus = notPointer(slot(4, FLOATING));
const arm64General = slots('x0..x30 sp pc', slot(8));
const vectors = slots('v0..v31', slot(16, 'NEON'));
const from =
  (offset: number, layout: Decoder): Machine['others'] =>
  (context) =>
    layout.fields(subSlice(context, offset));

const MACHINES = new Map<number, Machine>([
  [0, { cpu: i386, wordSize: 4, general: x86Context, others: x86Others }],
  [9, { cpu: x86_64, wordSize: 8, general: amd64Context, others: amd64Others }],
  [
    5,
    {
      cpu: arm,
      wordSize: 4,
      general: struct('CONTEXT', { ContextFlags, ...armRegisters }),
      others: from(72, struct('float_save', { fpscr: floatStatus, padding: raw(4), ...slots('d0..d31', double) })),
    },
  ],
  [
    12,
    {
      cpu: aarch64,
      wordSize: 8,
      general: struct('CONTEXT', { ContextFlags, cpsr: aarch64Status(4), ...arm64General }),
      others: from(272, struct('float_save', { ...vectors, ...slots('fpcr fpsr', floatStatus) })),
    },
  ],
  [
    0x8003,
    {
      cpu: aarch64,
      wordSize: 8,
      general: struct('MDRawContextARM64_Old', { context_flags: u64, ...arm64General, cpsr: aarch64Status(4) }),
      others: from(276, struct('float_save', { ...slots('fpsr fpcr', floatStatus), ...vectors })),
    },
  ],
]);

export function machineOf(architecture: number | undefined): Machine {
  const name = architecture === undefined ? 'unknown' : (ARCHITECTURES[architecture] ?? `machine-${architecture}`);
  return MACHINES.get(architecture ?? -1) ?? { cpu: unknownCpu(name), wordSize: 8 };
}
