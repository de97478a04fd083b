import { Cursor, unlessDamaged } from '../../bytes/cursor';
import { readWord, viewOf } from '../../bytes/scalars';
import type { Abi, ByteSource } from '../../bytes/source';

import type { ProgramSymbol } from '../../model/binary';
import { stringAt } from '../tables';
import type { SymbolTable } from './dynamic';
import { type ElfFile, NOTHING, SHT_NOBITS } from './file';

const [EM_MIPS, EM_ARM] = [8, 40];
const [STT_NOTYPE, STT_OBJECT, STT_FUNC, STT_GNU_IFUNC] = [0, 1, 2, 10];
const STB_WEAK = 2;
const SHN_LORESERVE = 0xff00;
const SHF_EXECINSTR = 4n;
/** Ten million symbols. */
export const MAX_TABLE_SIZE = 24 * 10_000_000;

/** Of a hundred thousand names, a backtrace needs ten, so each is read when asked for. */
class ElfSymbol implements ProgramSymbol {
  constructor(
    readonly address: bigint,
    readonly size: bigint,
    readonly isCode: boolean,
    readonly isWeak: boolean,
    readonly isThumb: boolean | undefined,
    private readonly strings: ByteSource,
    private readonly nameAt: number,
  ) {}

  get name(): string {
    return stringAt(this.strings, this.nameAt).replace(/@.*/, '');
  }
}

export function tableOfType(file: ElfFile, type: number): SymbolTable | undefined {
  const sections = file.sections();
  const table = sections.find(({ sh_type }) => sh_type === type);
  return table && { entries: file.content(table), strings: file.content(sections[table.sh_link]) };
}

/** On big-endian PowerPC 64, a function's symbol is a descriptor, whose first word is the address of its code. */
function entryOfDescriptor(file: ElfFile, address: bigint): bigint | undefined {
  return unlessDamaged(() => new Cursor(file.at(Number(address)).source.read(0, 8), file.abi.littleEndian).wide(8));
}

/** The offset of the next entry whose value may lie in a range. */
function nextBetween(
  view: DataView,
  from: number,
  { wordSize, littleEndian }: Abi,
  first: number,
  last: number,
): number {
  const [entrySize, lowAt, highAt] = wordSize === 8 ? [24, littleEndian ? 8 : 12, littleEndian ? 12 : 8] : [16, 4, 0];
  let at = from;
  for (; at + entrySize <= view.byteLength; at += entrySize) {
    const value =
      view.getUint32(at + lowAt, littleEndian) + (highAt && view.getUint32(at + highAt, littleEndian) * 2 ** 32);
    if (value >= first && value <= last) break;
  }
  return at;
}

export type SymbolReader = (first: number, last: number) => Generator<ProgramSymbol, void>;

export function symbolReader(file: ElfFile, table: SymbolTable = { entries: NOTHING, strings: NOTHING }): SymbolReader {
  const { wordSize, littleEndian } = file.abi;
  const machine = file.header.e_machine;
  const sections = file.sections();
  const holdsCode = sections.map(({ sh_flags }) => (sh_flags & SHF_EXECINSTR) !== 0n);
  const descriptors = sections.findIndex(({ name, sh_type }) => name === '.opd' && sh_type !== SHT_NOBITS);
  const [entrySize, infoAt, valueAt] = wordSize === 8 ? [24, 4, 8] : [16, 12, 4];
  const view = viewOf(table.entries.read(0, MAX_TABLE_SIZE));
  const word = (at: number): bigint => readWord(view, at, file.abi);

  return function* (wantedFirst, wantedLast) {
    // A value can have a mode bit, and a descriptor's says nothing of where its code is.
    const [first, last] = descriptors < 0 ? [wantedFirst, wantedLast + 1] : [0, Number.POSITIVE_INFINITY];
    const next = (from: number): number => nextBetween(view, from, file.abi, first, last);
    for (let at = next(0); at + entrySize <= view.byteLength; at = next(at + entrySize)) {
      const [nameAt, info] = [view.getUint32(at, littleEndian), view.getUint8(at + infoAt)];
      const [section, type] = [view.getUint16(at + infoAt + 2, littleEndian), info & 0xf];
      if (nameAt === 0 || section === 0 || section >= SHN_LORESERVE) continue;
      const isFunction = type === STT_FUNC || type === STT_GNU_IFUNC;
      const isLabel = type === STT_NOTYPE && holdsCode[section] === true;
      // Assemblers mark where code changes kind with $a, $t, $x and $d, and some keep their own .L labels.
      if (isLabel ? /^(\$|\.L)/.test(stringAt(table.strings, nameAt)) : !isFunction && type !== STT_OBJECT) continue;

      const [value, size] = [word(at + valueAt), word(at + valueAt + wordSize)];
      // The low bit of a function says that its instructions are the short kind.
      const hasModeBit = isFunction && (machine === EM_ARM || machine === EM_MIPS);
      const address = section === descriptors ? entryOfDescriptor(file, value) : hasModeBit ? value & ~1n : value;
      if (address === undefined) continue;
      const isCode = isFunction || isLabel;
      const isThumb = hasModeBit ? value !== address : undefined;
      yield new ElfSymbol(
        address,
        isCode ? size : size || 1n,
        isCode,
        info >> 4 === STB_WEAK,
        isThumb,
        table.strings,
        nameAt,
      );
    }
  };
}
