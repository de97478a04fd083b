/** a.out(5) of NetBSD and OpenBSD. Its first word is big-endian, and the rest is in the machine's own order. */
import { u8, u16, u32, viewOf } from '../bytes/scalars';
import { alignUp, type ByteSource, sliceOf } from '../bytes/source';
import { struct } from '../bytes/struct';
import type { Executable, ProgramSymbol } from '../model/binary';
import { entriesOf, segment, stringAt, withoutUnderscore } from './tables';

const HEADER_SIZE = 32;
const SYMBOL_SIZE = 12;
const [OMAGIC, NMAGIC, ZMAGIC, QMAGIC] = [0o407, 0o410, 0o413, 0o314];
const [N_TEXT, N_DATA, N_BSS] = [4, 6, 8];
/** The machines whose linker's page is not 4096 bytes: the m68k, SPARC, the VAX and the Sun-2. */
const PAGE_SIZES: Readonly<Partial<Record<number, number>>> = { 135: 8192, 138: 8192, 140: 1024, 144: 2048 };

const header = struct('exec', {
  a_midmag: u32,
  a_text: u32,
  a_data: u32,
  a_bss: u32,
  a_syms: u32,
  a_entry: u32,
  a_trsize: u32,
  a_drsize: u32,
});
const symbol = struct('nlist', { n_strx: u32, n_type: u8, n_other: u8, n_desc: u16, n_value: u32 });

export function readBsdAout(source: ByteSource): Executable | undefined {
  if (source.size < HEADER_SIZE) return undefined;
  const midmag = viewOf(source.read(0, 4)).getUint32(0);
  const [magic, machine] = [midmag & 0xffff, (midmag >> 16) & 0x3ff];
  if (![OMAGIC, NMAGIC, ZMAGIC, QMAGIC].includes(magic) || machine < 134) return undefined;

  // The byte order is the one in which the sizes fit the file.
  const textOffset = magic === ZMAGIC || magic === QMAGIC ? 0 : HEADER_SIZE;
  const readings = [true, false].flatMap((littleEndian) => {
    const abi = { littleEndian, wordSize: 4, maxAlign: 4 } as const;
    const values = header.read(sliceOf(source, 0, HEADER_SIZE, abi));
    const table = values && textOffset + values.a_text + values.a_data + values.a_trsize + values.a_drsize;
    return values && table !== undefined && table + values.a_syms <= source.size ? { ...values, abi, table } : [];
  });
  const [reading] = readings.sort((a, b) => b.table + b.a_syms - a.table - a.a_syms);
  if (!reading) return undefined;
  const { a_text, a_data, a_bss, a_syms, abi, table } = reading;

  function symbols(): ProgramSymbol[] {
    return entriesOf(source, table, a_syms / SYMBOL_SIZE, SYMBOL_SIZE, abi).flatMap((entry) => {
      const { n_strx = 0, n_type = 0, n_value = 0 } = symbol.readPart(entry);
      const kind = n_type & ~1;
      const name = [N_TEXT, N_DATA, N_BSS].includes(kind) ? stringAt(source, table + a_syms + n_strx) : '';
      // The linker and gcc also mark where each object file begins.
      return name === '' || /\.o$|^gcc2?_compiled|^___gnu_compiled/.test(name)
        ? []
        : { name: withoutUnderscore(name), address: BigInt(n_value), isCode: kind === N_TEXT };
    });
  }
  const page = PAGE_SIZES[machine] ?? 4096;
  const dataAddress = magic === OMAGIC ? page + a_text : alignUp(page + a_text, page);
  return {
    family: 'bsd-aout',
    source,
    wordSize: 4,
    machine,
    magic,
    text: segment(page, a_text, textOffset),
    data: segment(dataAddress, a_data + a_bss, textOffset + a_text),
    symbols,
  };
}
