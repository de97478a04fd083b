import type { Cpu } from '../model/cpu';
import { aarch64 } from './aarch64';
import { arm } from './arm';
import { i386 } from './i386';
import { loongarch64 } from './loongarch';
import { m68k } from './m68k';
import { mips, mips64, mipsN32 } from './mips';
import { ppc, ppc64 } from './ppc';
import { riscv32, riscv64 } from './riscv';
import { s390, s390x } from './s390';
import { sparc, sparc64 } from './sparc';
import { x32, x86_64 } from './x86_64';
import { xtensa } from './xtensa';

export const CPUS: readonly Cpu[] = [
  ...[x86_64, x32, i386],
  ...[aarch64, arm],
  ...[ppc, ppc64],
  ...[s390, s390x],
  ...[mips, mipsN32, mips64],
  ...[riscv32, riscv64],
  ...[sparc, sparc64],
  m68k,
  loongarch64,
  xtensa,
];

/** A CPU of which we know no more than a name. */
export function unknownCpu(name: string, title = name): Cpu {
  return { name, title, pc: 'pc', sp: 'sp', saved: {} };
}
