/** The dynamic section, which leads to the exported symbols where there are no section headers. */
import { Cursor, unlessDamaged } from '../../bytes/cursor';
import { type ByteSource, windowOf } from '../../bytes/source';
import { stringAt } from '../tables';
import type { ElfFile } from './file';

export const PT_DYNAMIC = 2;
const [DT_HASH, DT_STRTAB, DT_SYMTAB, DT_SONAME, DT_GNU_HASH] = [4, 5, 6, 14, 0x6ffffef5];
/** On Solaris, the local functions and then the dynamic symbols. Other systems have other uses for these numbers. */
const [ELFOSABI_SOLARIS, DT_SUNW_SYMTAB, DT_SUNW_SYMSZ] = [6, 0x60000011, 0x60000012];
const MAX_DYNAMIC_SIZE = 1 << 16;
const MAX_BUCKETS = 1 << 22;

export interface SymbolTable {
  readonly entries: ByteSource;
  readonly strings: ByteSource;
}

export interface Dynamic {
  soname(): string | undefined;
  symbols(): SymbolTable | undefined;
}

/** No field gives the number of symbols: the last is the end of the chain that begins highest. */
function countByGnuHash({ abi }: ElfFile, table: ByteSource): number {
  const words = (offset: number, count: number): Cursor => new Cursor(table.read(offset, 4 * count), abi.littleEndian);
  const head = words(0, 3);
  const [bucketCount, first, bloomSize] = [Math.min(head.u32(), MAX_BUCKETS), head.u32(), head.u32()];
  const bucketsAt = 16 + bloomSize * abi.wordSize;
  let last = 0;
  for (const buckets = words(bucketsAt, bucketCount); !buckets.isAtEnd; ) last = Math.max(last, buckets.u32());
  if (last < first) return first;
  while ((words(bucketsAt + 4 * (bucketCount + last - first), 1).u32() & 1) === 0) last++;
  return last + 1;
}

/** In memory, some dynamic linkers have added `bias` to the addresses. */
export function readDynamic(file: ElfFile, bias = 0): Dynamic {
  const { wordSize, littleEndian } = file.abi;
  const cursor = new Cursor(
    file.segment(PT_DYNAMIC)?.source.read(0, MAX_DYNAMIC_SIZE) ?? new Uint8Array(0),
    littleEndian,
  );
  const values = new Map<number, number>();
  while (cursor.at + 2 * wordSize <= cursor.bytes.length && !values.has(0))
    values.set(cursor.unsigned(wordSize), cursor.unsigned(wordSize));

  function table(tag: number): ByteSource | undefined {
    const value = values.get(tag);
    // An old vDSO is linked above where it is loaded, and nothing relocates it.
    return value === undefined ? undefined : file.at(bias > 0 && value >= bias ? value - bias : value).source;
  }
  function count(): number {
    const [gnu, old] = [table(DT_GNU_HASH), table(DT_HASH)];
    return gnu ? countByGnuHash(file, gnu) : old ? new Cursor(old.read(4, 4), littleEndian).u32() : 0;
  }
  return {
    soname() {
      const [strings, offset] = [table(DT_STRTAB), values.get(DT_SONAME)];
      return strings && offset !== undefined ? stringAt(strings, offset) : undefined;
    },
    symbols() {
      const withLocals = file.header.e_ident.EI_OSABI === ELFOSABI_SOLARIS ? values.get(DT_SUNW_SYMSZ) : undefined;
      const [entries, strings] = [table(withLocals ? DT_SUNW_SYMTAB : DT_SYMTAB), table(DT_STRTAB)];
      const size = withLocals || (unlessDamaged(count) ?? 0) * (wordSize === 8 ? 24 : 16);
      return entries && strings && { entries: windowOf(entries, 0, size), strings };
    },
  };
}
