import { bitNames } from '../bytes/notation';
import { raw } from '../bytes/scalars';
import { struct } from '../bytes/struct';
import type { Cpu, Registers } from '../model/cpu';
import { loadsAndStores } from '../model/instructions';
import { ppcFlow } from './flow';
import { powerFrames } from './ppc-frames';
import { NT_PPC_VMX, NT_PPC_VSX } from './set-numbers';
import {
  double,
  FLOATING,
  flagsSlot,
  join,
  low,
  notPointer,
  range,
  registerNames,
  type Slot,
  SYSTEM,
  slot,
  slots,
} from './slots';
import { blocksAround } from './thread-locals';

const ALTIVEC = 'AltiVec';
const VSX = 'VSX';

function conditionFields(value: bigint): string {
  return range(8)
    .map((field) => [field, bitNames(value, 'SO EQ GT LT', 28 - 4 * field)] as const)
    .flatMap(([field, names]) => (names ? `cr${field}=${names.replaceAll(' ', '|')}` : []))
    .join(' ');
}

/** The first 32 VSX registers extend the floating-point ones, and the rest are the AltiVec ones. */
function derive(registers: Registers): void {
  if (!registers.has('vs0h')) return;
  for (const index of range(32)) {
    join(registers, `vs${index}`, VSX, [`f${index}`, `vs${index}h`]);
    registers.delete(`vs${index}h`);
  }
  for (const index of range(32)) join(registers, `vs${index + 32}`, VSX, [`vr${index}`]);
}

export function powerSlots(size: 4 | 8): Record<'plain' | 'msr' | 'xer' | 'cr', Slot> {
  return {
    plain: slot(size),
    msr: flagsSlot(slot(size), 'LE RI - - DR IR - - FE1 BE SE FE0 ME FP PR EE - - - - - - - VSX - VEC'),
    xer: flagsSlot(low(32, slot(size)), 'CA OV SO', 29),
    cr: low(32, slot(size)).explained(conditionFields),
  };
}

function power(name: string, title: string, machine: number, wordSize: 4 | 8): Cpu {
  const { msr, xer, cr } = powerSlots(wordSize);
  const system = notPointer(slot(wordSize, SYSTEM));
  const general = struct('pt_regs', {
    ...slots('r0..r31 pc', slot(wordSize)),
    msr,
    orig_r3: system,
    ...slots('ctr lr', slot(wordSize)),
    xer,
    cr,
    ...slots(`${wordSize === 4 ? 'mq' : 'softe'} trap dar dsisr result`, system, { dar: slot(wordSize, SYSTEM) }),
    unused: raw(4 * wordSize),
  });
  const float = struct('elf_fpregset_t', { ...slots('f0..f31', double), fpscr: notPointer(slot(8, FLOATING)) });
  const altivec = struct('elf_vrregset_t', {
    ...slots('vr0..vr31', slot(16, ALTIVEC)),
    vscr: notPointer(low(32, slot(16, ALTIVEC))),
    vrsave: notPointer(slot(4, ALTIVEC)),
  });
  const extra = { [NT_PPC_VMX]: altivec, [NT_PPC_VSX]: struct('vsx', slots('vs0h..vs31h', slot(8, VSX))) };
  const plain = slot(wordSize);
  const bsd = { ...slots('r0..r31 lr', plain), cr, xer, ctr: plain, pc: plain };
  const openbsd32 = {
    ...slots('r0..r31', plain),
    ...slots('f0..f31', double),
    pc: plain,
    msr,
    cr,
    lr: plain,
    ctr: plain,
    xer,
  };
  return {
    name,
    title,
    pc: 'pc',
    sp: 'r1',
    frames: powerFrames(wordSize),
    threadLocals: blocksAround(wordSize, wordSize === 8 ? 'r13' : 'r2'),
    systemCalls: { arguments: registerNames('r3..r8'), result: 'r3' },
    instructions: {
      alignment: 4,
      isFixedLength: true,
      capstone: { arch: 4, mode: wordSize },
      flow: ppcFlow,
      writes: loadsAndStores(/^st/),
      impliedOperand({ mnemonic, operands }) {
        const [, base, index] = operands.split(', ');
        return /^(l|st)\w+x\.?$/.test(mnemonic)
          ? { text: `[${base}+${index}]`, isWrite: mnemonic.startsWith('st') }
          : undefined;
      },
    },
    derive,
    elf: { machines: [machine], wordSize },
    saved: {
      linux: { general, float, extra },
      freebsd: { general: struct('reg', bsd) },
      ...(wordSize === 4 && { netbsd: { general: struct('reg', bsd) } }),
      openbsd: { general: struct('reg', wordSize === 4 ? openbsd32 : { ...bsd, msr }) },
    },
  };
}

export const ppc = power('ppc', 'PowerPC', 20, 4);
export const ppc64 = power('ppc64', 'PowerPC 64', 21, 8);
