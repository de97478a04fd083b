import { type Members, struct } from '../bytes/struct';
import type { Cpu } from '../model/cpu';
import { NT_X86_SEGBASES, NT_X86_XSTATE } from './set-numbers';
import { flagsSlot, low, notPointer, registerNames, SYSTEM, slot, slots } from './slots';
import { blocksBelow } from './thread-locals';
import { x86Fault } from './x86-faults';
import { x86_64Frames } from './x86-frames';
import { x86_64Instructions } from './x86-instructions';
import { deriveX86, EFLAGS, fxsave, selectors, xsave } from './x86-state';

const special = {
  ...selectors(8),
  eflags: flagsSlot(low(32, slot(8)), EFLAGS),
  orig_rax: slot(8, SYSTEM).explained((value) => (value >> 63n ? 'not in a system call' : `system call ${value}`)),
  ...slots('trapno err', notPointer(slot(8, SYSTEM))),
};

function saved(list: string): Members {
  return slots(list, slot(8), special);
}

const float = fxsave(16);
const extended = xsave(16);
const BSD_START = 'rdi rsi rdx rcx r8..r15 rbp rbx rax';

export const x86_64: Cpu = {
  name: 'x86_64',
  title: 'x86-64',
  pc: 'rip',
  sp: 'rsp',
  framePointer: 'rbp',
  frames: x86_64Frames,
  threadLocals: blocksBelow(8, 'fs_base'),
  systemCalls: {
    code: [2, 0x050f],
    number: 'orig_rax',
    arguments: registerNames('rdi rsi rdx r10 r8 r9'),
    result: 'rax',
    returnCopy: 'rcx',
  },
  savedFault: x86Fault,
  instructions: x86_64Instructions,
  order: registerNames('rbp rax rbx rcx rdx rsi rdi r8..r15 eflags cs ss ds es fs gs'),
  derive: deriveX86,
  elf: { machines: [62], wordSize: 8 },
  saved: {
    linux: {
      general: struct(
        'user_regs_struct',
        saved(`r15 r14 r13 r12 rbp rbx r11 r10 r9 r8 rax rcx rdx rsi rdi orig_rax rip cs eflags rsp ss
               fs_base gs_base ds es fs gs`),
      ),
      float,
      extra: { [NT_X86_XSTATE]: extended },
    },
    netbsd: { general: struct('reg', saved(`${BSD_START} gs fs es ds trapno err rip cs eflags rsp ss`)), float },
    openbsd: { general: struct('reg', saved(`${BSD_START} rsp rip eflags cs ss ds es fs gs`)), float },
    freebsd: {
      general: struct('reg', {
        ...saved('r15 r14 r13 r12 r11 r10 r9 r8 rdi rsi rbp rbx rdx rcx rax'),
        ...slots('trapno fs gs err es ds', notPointer(slot(4, SYSTEM)), selectors(2)),
        ...saved('rip cs eflags rsp ss'),
      }),
      float,
      extra: { [NT_X86_SEGBASES]: struct('segbasereg', slots('fs_base gs_base', slot(8))), [NT_X86_XSTATE]: extended },
    },
    qnx: {
      general: struct(
        'X86_64_CPU_REGISTERS',
        saved('rdi rsi rdx r10 r8 r9 rax rbx rbp rcx r11..r15 rip cs eflags rsp ss'),
      ),
      float,
    },
    solaris: {
      general: struct(
        'prgregset_t',
        saved(`r15 r14 r13 r12 r11 r10 r9 r8 rdi rsi rbp rbx rdx rcx rax trapno err rip cs eflags rsp ss fs gs es ds
               fs_base gs_base`),
      ),
      float,
    },
  },
};

export const x32: Cpu = {
  ...x86_64,
  threadLocals: blocksBelow(4, 'fs_base'),
  name: 'x32',
  title: 'x86-64 (x32)',
  elf: { machines: [62], wordSize: 4 },
};
