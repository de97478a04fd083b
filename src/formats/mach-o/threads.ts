/** LC_THREAD: blocks of a flavour, a count of 32-bit words, and the state. What a flavour means depends on the CPU. */
import { unknownCpu } from '../../arch';
import { aarch64, aarch64Status } from '../../arch/aarch64';
import { arm, armRegisters } from '../../arch/arm';
import { i386, i386Registers } from '../../arch/i386';
import { FLOATING, flagsSlot, low, notPointer, SYSTEM, slot, slots } from '../../arch/slots';
import { x86_64 } from '../../arch/x86_64';
import { EFLAGS, fxsave, selectors } from '../../arch/x86-state';
import type { Field } from '../../bytes/field';
import { rawField, u16, u32 } from '../../bytes/scalars';
import { type Slice, subSlice } from '../../bytes/source';
import { type Decoder, struct } from '../../bytes/struct';
import { CPU_TYPES, commandStart } from '../../macho/commands';
import type { Cpu } from '../../model/cpu';

export interface Machine {
  readonly cpu: Cpu;
  readonly flavours: Readonly<Partial<Record<number, Decoder>>>;
  /** Flavours whose state is another block. The x86 kernel writes only these. */
  readonly wrappers?: readonly number[];
}

const block = struct('state', { flavor: u32, count: u32.means('In 32-bit words') });
const system = (size: number): ReturnType<typeof slot> => notPointer(slot(size, SYSTEM));
const x86Exception = (size: number): Decoder =>
  struct('x86_exception_state', { trapno: system(2), cpu: u16, err: system(4), faultvaddr: slot(size, SYSTEM) });
const x86Floats = (count: number): Decoder => ({
  name: 'x86_float_state',
  fields: (slice) => fxsave(count).fields(subSlice(slice, 8)),
});
const armState = struct('arm_thread_state', armRegisters);

const MACHINES: Readonly<Partial<Record<string, Machine>>> = {
  x86_64: {
    cpu: x86_64,
    wrappers: [7, 8, 9],
    flavours: {
      4: struct(
        'x86_thread_state64',
        slots('rax rbx rcx rdx rdi rsi rbp rsp r8..r15 rip eflags cs fs gs', slot(8), {
          ...selectors(8),
          eflags: flagsSlot(low(32, slot(8)), EFLAGS),
        }),
      ),
      5: x86Floats(16),
      6: x86Exception(8),
    },
  },
  i386: {
    cpu: i386,
    wrappers: [7, 8, 9],
    flavours: {
      1: i386Registers('x86_thread_state32', 'eax ebx ecx edx edi esi ebp esp ss eflags eip cs ds es fs gs'),
      2: x86Floats(8),
      3: x86Exception(4),
    },
  },
  arm64: {
    cpu: aarch64,
    flavours: {
      6: struct('arm_thread_state64', { ...slots('x0..x30 sp pc', slot(8)), cpsr: aarch64Status(4), flags: u32.hex() }),
      7: struct('arm_exception_state64', { far: slot(8, SYSTEM), esr: system(4), exception: system(4) }),
      10: struct('arm_exception_state64_v2', { far: slot(8, SYSTEM), esr: system(8) }),
      17: struct('arm_neon_state64', {
        ...slots('v0..v31', slot(16, 'NEON')),
        ...slots('fpsr fpcr', notPointer(slot(4, FLOATING))),
      }),
    },
  },
  arm: { cpu: arm, flavours: { 1: armState, 9: armState } },
};

export function machineOf(cpuType: number): Machine {
  const name = CPU_TYPES[cpuType] ?? `machine-${cpuType}`;
  return MACHINES[name] ?? { cpu: unknownCpu(name), flavours: {} };
}

function blockFields(machine: Machine, slice: Slice, isInner = false): Field[] {
  const fields: Field[] = [];
  for (
    let at = 0, head = block.read(slice);
    head?.count;
    head = isInner ? undefined : block.read(subSlice(slice, at))
  ) {
    const state = subSlice(slice, at + 8, 4 * head.count);
    const decoder = machine.flavours[head.flavor];
    const isWrapper = !isInner && machine.wrappers?.includes(head.flavor);
    const content = isWrapper
      ? blockFields(machine, state, true)
      : (decoder?.fields(state) ?? [rawField('state', state, 'This flavour is not read')]);
    const name = isWrapper ? 'wrapper' : (decoder?.name ?? `flavor ${head.flavor}`);
    fields.push({
      name,
      offset: slice.offset + at,
      size: 8 + state.bytes.length,
      children: [...block.fields(subSlice(slice, at)), ...content],
    });
    at += 8 + 4 * head.count;
  }
  return fields;
}

const threadCommand = struct('thread_command', commandStart);

export function threadFields(machine: Machine, command: Slice): Field[] {
  return [...threadCommand.fields(command), ...blockFields(machine, subSlice(command, 8))];
}
