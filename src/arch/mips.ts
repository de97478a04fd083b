import { numbered } from '../bytes/notation';
import { raw } from '../bytes/scalars';
import { type Members, struct } from '../bytes/struct';
import type { Cpu, Registers } from '../model/cpu';
import { addFloat, double, FLOATING, notPointer, range, slot, slots } from './slots';

const O32_NAMES = 'zero at v0 v1 a0..a3 t0..t7 s0..s7 t8 t9 k0 k1 gp sp s8 ra';
const N64_NAMES = 'zero at v0 v1 a0..a7 t0..t3 s0..s7 t8 t9 k0 k1 gp sp s8 ra';
const EXCEPTIONS = numbered(0, 'Int Mod TLBL TLBS AdEL AdES IBE DBE Sys Bp RI CpU Ov Tr - FPE');
const STATUS_FR = 1n << 26n;

export function mipsRegisters(size: 4 | 8, rest: string): Members {
  return slots(`${size === 4 ? O32_NAMES : N64_NAMES} ${rest}`, slot(size), {
    sr: notPointer(slot(size)),
    cause: slot(size).explained((value) => EXCEPTIONS[Number((value >> 2n) & 31n)] ?? ''),
  });
}

const float = struct('elf_fpregset_t', {
  ...slots('f0..f31', double),
  ...slots('fsr fir', notPointer(slot(4, FLOATING))),
});

/** With FR clear there are 32 singles, saved two to each even slot, and each pair is also a double. */
function splitPairs(registers: Registers): void {
  if ((registers.get('sr')?.value ?? STATUS_FR) & STATUS_FR) return;
  for (const even of range(16).map((index) => index * 2)) {
    const pair = registers.get(`f${even}`);
    addFloat(registers, `f${even}`, pair, 4);
    addFloat(registers, `f${even + 1}`, pair, 4, 32n);
    addFloat(registers, `d${even}`, pair, 8);
  }
}

function mipsOf(name: string, title: string, size: 4 | 8): Cpu {
  const general = struct('elf_gregset_t', {
    ...(size === 4 && { pad0: raw(24) }),
    ...mipsRegisters(size, 'lo hi pc bad sr cause'),
    unused: raw(size === 4 ? 4 : 56),
  });
  return {
    name,
    title,
    pc: 'pc',
    sp: 'sp',
    derive: size === 4 ? splitPairs : undefined,
    elf: { machines: [8, 10], wordSize: size },
    saved: {
      linux: { general, float },
      netbsd: { general: struct('reg', mipsRegisters(size, 'sr lo hi bad cause pc')) },
    },
  };
}

export const mips = mipsOf('mips', 'MIPS', 4);
export const mips64 = mipsOf('mips64', 'MIPS64', 8);

/** 64-bit registers in a 32-bit file, which only the size of the saved registers gives away. */
export const mipsN32: Cpu = { ...mips64, title: 'MIPS64 (n32)', elf: mips.elf };
