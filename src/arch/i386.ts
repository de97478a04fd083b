import { bits, u32 } from '../bytes/scalars';
import { type Layout, struct } from '../bytes/struct';
import type { Cpu, Registers } from '../model/cpu';
import { NT_386_TLS, NT_PRXFPREG, NT_X86_XSTATE } from './set-numbers';
import { flagsSlot, notPointer, range, registerNames, SYSTEM, slot, slots } from './slots';
import { blocksBelow } from './thread-locals';
import { x86Fault } from './x86-faults';
import { i386Frames } from './x86-frames';
import { i386Instructions } from './x86-instructions';
import { deriveX86, EFLAGS, fsave, fxsave, selectors, xsave } from './x86-state';

const special = {
  ...selectors(4),
  eflags: flagsSlot(slot(4), EFLAGS),
  orig_eax: slot(4, SYSTEM).explained((value) => (value >> 31n ? 'not in a system call' : `system call ${value}`)),
  isp: bits(4).means("The kernel's stack pointer, not the process's"),
  ...slots('trapno err', notPointer(slot(4, SYSTEM))),
};

export function i386Registers(name: string, list: string): Layout<unknown> {
  return struct(name, slots(list, slot(4), special));
}

const bsdGeneral = i386Registers('reg', 'eax ecx edx ebx esp ebp esi edi eip eflags cs ss ds es fs gs');

const threadAreas = struct(
  'tls',
  Object.fromEntries(
    range(3).map((index) => [
      `tls${index}`,
      struct('user_desc', {
        entry_number: u32,
        [`base_addr${index}`]: slot(4, SYSTEM).means('Thread-local storage'),
        limit: u32.hex(),
        flags: u32.hex(),
      }),
    ]),
  ),
);

/** A thread's three descriptors begin at the 6th, or on a 64-bit kernel at the 12th. */
function derive(registers: Registers): void {
  deriveX86(registers);
  const selector = Number(registers.get('gs')?.value ?? 0n);
  const base = selector >= 6 << 3 && !(selector & 4) ? registers.get(`base_addr${(selector >> 3) % 6}`) : undefined;
  for (const index of range(3)) registers.delete(`base_addr${index}`);
  if (base) registers.set('gs_base', { ...base, name: 'gs_base' });
}

const extended = xsave(8);

export const i386: Cpu = {
  name: 'i386',
  title: 'i386',
  pc: 'eip',
  sp: 'esp',
  framePointer: 'ebp',
  frames: i386Frames,
  threadLocals: blocksBelow(4, 'gs_base'),
  systemCalls: {
    code: [2, 0x80cd],
    number: 'orig_eax',
    arguments: registerNames('ebx ecx edx esi edi ebp'),
    result: 'eax',
  },
  savedFault: x86Fault,
  instructions: i386Instructions,
  order: registerNames('ebp eax ebx ecx edx esi edi eflags cs ss ds es fs gs'),
  maxAlign: 4,
  derive,
  elf: { machines: [3, 6], wordSize: 4 },
  saved: {
    qnx: {
      general: struct('X86_CPU_REGISTERS', {
        ...slots('edi esi ebp', slot(4)),
        exx: u32.hex().means('Not a register'),
        ...slots('ebx edx ecx eax eip cs eflags esp ss', slot(4), special),
      }),
    },
    linux: {
      general: i386Registers(
        'user_regs_struct',
        'ebx ecx edx esi edi ebp eax ds es fs gs orig_eax eip cs eflags esp ss',
      ),
      float: fsave,
      extra: {
        [NT_386_TLS]: threadAreas,
        [NT_X86_XSTATE]: extended,
        [NT_PRXFPREG]: fxsave(8),
      },
    },
    netbsd: { general: bsdGeneral, float: fsave },
    openbsd: { general: bsdGeneral, float: fsave },
    freebsd: {
      general: i386Registers('reg', 'fs es ds edi esi ebp isp ebx edx ecx eax trapno err eip cs eflags esp ss gs'),
      float: fsave,
      extra: { [NT_X86_XSTATE]: extended },
    },
    solaris: {
      general: i386Registers(
        'prgregset_t',
        'gs fs es ds edi esi ebp isp ebx edx ecx eax trapno err eip cs eflags esp ss',
      ),
      float: fsave,
    },
  },
};
