/** The chips, by the number that a core's version gives each, and where their code lies. */
import { bareRiscv32 } from '../../arch/riscv';
import { xtensa } from '../../arch/xtensa';
import type { Cpu } from '../../model/cpu';
import { regionOf } from '../../model/memory-layout';
import type { Region } from '../../model/region';

export interface Chip {
  readonly title: string;
  readonly cpu: Cpu;
  readonly rom?: readonly [start: bigint, size: bigint];
}

const CODE_START = 0x4000_0000n;
const SEPARATE_RAM = 0x4030_0000n;
const FLASH_START = 0x4200_0000n;
const CODE_END = 0x4400_0000n;
const MEGABYTE = 1n << 20n;

const chip = (name: string, cpu: Cpu, romSize?: bigint, romStart = CODE_START): Chip => ({
  title: `ESP32${name}`,
  cpu,
  rom: romSize ? [romStart, romSize] : undefined,
});

export const CHIPS: Readonly<Partial<Record<number, Chip>>> = {
  0: chip('', xtensa, 0x7_0000n),
  2: chip('-S2', xtensa, 0x2_0000n),
  5: chip('-C3', bareRiscv32, 0x6_0000n),
  9: chip('-S3', xtensa, 0x6_0000n),
  12: chip('-C2', bareRiscv32, 0x9_0000n),
  13: chip('-C6', bareRiscv32, 0x5_0000n),
  16: chip('-H2', bareRiscv32, 0x2_0000n),
  18: chip('-P4', bareRiscv32, 0x2_0000n, 0x4fc0_0000n),
  20: chip('-C61', bareRiscv32, 0x4_0000n),
  23: chip('-C5', bareRiscv32, 0x5_0000n),
  25: chip('-H21', bareRiscv32, 0x2_0000n),
  28: chip('-H4', bareRiscv32, 0x2_0000n),
};

/**
 * Where code can lie, none of it dumped. The later chips have one RAM for code and data, with the code first, and
 * `gp` points at the data.
 */
export function codeRegions(known: Chip | undefined, gp: bigint | undefined): Region[] {
  const code = (label: string, start: bigint, end: bigint, permissions?: string): Region =>
    regionOf({ kind: 'code', label, permissions }, start, end - start);
  const [romStart, romSize] = known?.rom ?? [CODE_START, 0n];
  const rom = code('ROM', romStart, romStart + romSize, 'r-x');
  if (!gp) return [rom, code('code', rom.start === CODE_START ? rom.end : CODE_START, CODE_END)];
  const flash = code('flash', FLASH_START, FLASH_START + 16n * MEGABYTE);
  if (gp >> 24n === 0x3fn) return [rom, code('code in RAM', SEPARATE_RAM, SEPARATE_RAM + MEGABYTE), flash];
  const isFlashFirst = gp < CODE_START || gp > CODE_END;
  return [rom, code('code in RAM', gp & -MEGABYTE, gp), isFlashFirst ? code('flash', CODE_START, CODE_END) : flash];
}
