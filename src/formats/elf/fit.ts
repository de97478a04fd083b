import { baseName } from '../../bytes/text';
import type { AddressSpace } from '../../model/address-space';
import type { Fitter } from '../../model/binary';
import type { Module } from '../../model/core';
import type { Cpu } from '../../model/cpu';

/** Stripping changes the ELF header, so the program headers that follow it are what is compared. */
const COMPARED = { start: 64, length: 256 };

/** By build id; or, where the core has none, by name and whatever of the first page was dumped. */
export function fitter(modules: readonly Module[], memory: AddressSpace, cpu: Cpu): Fitter {
  return ({ family, machine = 0, buildId, text, source }, fileName) => {
    if (family !== 'elf') return undefined;
    const same = buildId === undefined ? undefined : modules.find((each) => each.buildId === buildId);
    const module = same ?? modules.find(({ path }) => baseName(path).replace(/ \(deleted\)$/, '') === fileName);
    if (!module) return undefined;
    const bias = module.start - (text.start - BigInt(text.offset));
    const fit = { codeBias: bias, dataBias: bias };
    if (same) return fit;
    if (module.buildId)
      return {
        mismatch: `It is another build: the process had ${module.buildId}, and this is ${buildId ?? 'without a build id'}`,
      };
    if (cpu.elf && !cpu.elf.machines.includes(machine)) return { mismatch: 'It is for another machine' };
    const dumped = memory.readAvailable(module.start + BigInt(COMPARED.start), COMPARED.length);
    const own = source.read(COMPARED.start, dumped.length);
    if (dumped.some((byte, index) => byte !== own[index]))
      return { mismatch: 'Its headers differ from those in the core' };
    return { ...fit, onlyBy: dumped.length > 0 ? 'its name and headers' : 'its name' };
  };
}
