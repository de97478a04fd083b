import type { Field } from '../../bytes/field';
import { hex } from '../../bytes/notation';
import { word } from '../../bytes/scalars';
import { type Slice, subSlice } from '../../bytes/source';
import { type Decoder, struct } from '../../bytes/struct';
import type { Fact } from '../../model/core';
import type { System } from '../../os/system';

/** The auxiliary vector, by each entry's name: systems number the same entries differently. */
export type Auxv = ReadonlyMap<string, bigint>;

const MAX_ENTRIES = 512;
const entry = struct('Elf_auxv_t', { a_type: word, a_val: word });

const ADDRESSES: Readonly<Partial<Record<string, string>>> = {
  AT_PHDR: "The program's headers",
  AT_BASE: 'The dynamic linker',
  AT_ENTRY: "The program's entry point",
  AT_PLATFORM: "The platform's name",
  AT_BASE_PLATFORM: "The real platform's name",
  AT_RANDOM: '16 random bytes',
  AT_EXECFN: 'The path given to exec',
  AT_EXECPATH: "The program's path",
  AT_SUN_EXECNAME: "The program's path",
  AT_SUN_PLATFORM: "The platform's name",
  AT_SYSINFO: 'The system call entry',
  AT_SYSINFO_EHDR: 'The vDSO',
  AT_STACKBASE: 'The base of the stack',
  AT_CANARY: 'The stack protector value',
  AT_ARGV: 'The argument vector',
  AT_ENVV: 'The environment vector',
  AT_PS_STRINGS: 'Where ps finds the arguments',
};

function* entries(system: System, slice: Slice): Generator<{ name: string; value: bigint; offset: number }> {
  const size = entry.size(slice.abi);
  for (let index = 0; index < MAX_ENTRIES; index++) {
    const part = subSlice(slice, index * size, size);
    const { a_type, a_val } = entry.read(part) ?? {};
    if (a_type === undefined || a_val === undefined) return;
    // On the BSDs and Solaris the type is an int, and junk can pad it to a word.
    const isPadded = system.name !== 'linux' && slice.abi.wordSize === 8;
    const type = Number(!isPadded || slice.abi.littleEndian ? BigInt.asUintN(32, a_type) : a_type >> 32n || a_type);
    yield { name: system.auxv[type] ?? `AT_${type}`, value: a_val, offset: part.offset };
    if (type === 0) return;
  }
}

export function readAuxv(system: System, slice: Slice | undefined): Auxv {
  const all = slice ? [...entries(system, slice)] : [];
  return new Map(all.filter(({ name }) => name !== 'AT_NULL').map(({ name, value }) => [name, value]));
}

function describe(name: string, value: bigint): Pick<Field, 'decimal' | 'about' | 'link'> {
  const about = ADDRESSES[name];
  if (about) return { about, link: value > 0n ? { space: 'memory', position: value } : undefined };
  return { decimal: value < 0x100000n && !/HWCAP|FLAGS/.test(name) };
}

export function auxvDecoder(system: System): Decoder {
  const fields = (slice: Slice): Field[] =>
    [...entries(system, slice)].map(({ name, value, offset }) => ({
      name,
      value,
      offset,
      size: entry.size(slice.abi),
      type: `Elf${8 * slice.abi.wordSize}_auxv_t`,
      ...describe(name, value),
    }));
  return { name: entry.name, fields };
}

export function auxvFacts(auxv: Auxv): Fact[] {
  return [...auxv].map(([name, value]) => {
    const { decimal, about, link } = describe(name, value);
    return { group: 'auxv', name, value: decimal ? String(value) : hex(value), meaning: about, link };
  });
}
