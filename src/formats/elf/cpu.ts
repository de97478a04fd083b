import { CPUS, unknownCpu } from '../../arch';
import { mipsN32 } from '../../arch/mips';
import type { Abi } from '../../bytes/source';
import { type ElfHeader, MACHINES } from '../../elf/header';
import type { Note } from '../../elf/notes';
import type { Cpu } from '../../model/cpu';

const N32_PRSTATUS_SIZE = 440;

function knownCpu({ e_machine }: ElfHeader, { wordSize }: Abi): Cpu | undefined {
  return CPUS.find(({ elf }) => elf?.machines.includes(e_machine) && elf.wordSize === wordSize);
}

export function maxAlignOf(header: ElfHeader, abi: Abi): number {
  return knownCpu(header, abi)?.maxAlign ?? abi.maxAlign;
}

export function cpuOf({ header, abi, notes }: { header: ElfHeader; abi: Abi; notes: readonly Note[] }): Cpu {
  const known = knownCpu(header, abi);
  const isN32 =
    known?.name === 'mips' &&
    notes.some(({ owner, type, dataSize }) => owner === 'CORE' && type === 1 && dataSize === N32_PRSTATUS_SIZE);
  if (known) return isN32 ? mipsN32 : known;
  const name = MACHINES[header.e_machine]?.slice('EM_'.length).replace('PARISC', 'HPPA').replace('IA_64', 'IA64');
  return name
    ? unknownCpu(name.toLowerCase(), name)
    : unknownCpu(`machine-${header.e_machine}`, `machine ${header.e_machine}`);
}
