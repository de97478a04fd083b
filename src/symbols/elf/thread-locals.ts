/** The segment of which each thread has a copy, and the symbols in it. */
import { lazy } from '../../bytes/lazy';
import { readWord, viewOf } from '../../bytes/scalars';
import { SHT_DYNSYM, SHT_SYMTAB } from '../../elf/header';
import type { ThreadLocalBlock } from '../../model/binary';
import { stringAt } from '../tables';
import type { ElfFile } from './file';
import { MAX_TABLE_SIZE, tableOfType } from './symbols';

const PT_TLS = 7;
const [STT_TLS, STB_LOCAL] = [6, 0];

interface Named {
  readonly name: string;
  readonly offset: bigint;
  readonly isGlobal: boolean;
}

function* symbolsIn(file: ElfFile): Generator<Named> {
  const table = tableOfType(file, SHT_SYMTAB) ?? tableOfType(file, SHT_DYNSYM);
  if (!table) return;
  const { wordSize, littleEndian } = file.abi;
  const [entrySize, infoAt, valueAt] = wordSize === 8 ? [24, 4, 8] : [16, 12, 4];
  const view = viewOf(table.entries.read(0, MAX_TABLE_SIZE));
  for (let at = 0; at + entrySize <= view.byteLength; at += entrySize) {
    const info = view.getUint8(at + infoAt);
    if ((info & 0xf) !== STT_TLS || view.getUint16(at + infoAt + 2) === 0) continue;
    yield {
      // With its version, or the number that GCC gives a function's static.
      name: stringAt(table.strings, view.getUint32(at, littleEndian)).replace(/@.*|\.\d+$/, ''),
      offset: readWord(view, at + valueAt, file.abi),
      isGlobal: info >> 4 !== STB_LOCAL,
    };
  }
}

export function threadLocalBlock(file: ElfFile): ThreadLocalBlock | undefined {
  const header = file.segments.find(({ p_type }) => p_type === PT_TLS);
  const symbols = lazy(() => [...symbolsIn(file)]);
  return (
    header && {
      image: header.p_vaddr,
      size: header.p_memsz,
      alignment: header.p_align || 1n,
      offsetOf(name, isExternal) {
        const named = symbols().filter((each) => each.name === name);
        const exported = named.filter(({ isGlobal }) => isGlobal);
        // The linker makes a hidden symbol local.
        const [only, another] = isExternal && exported.length > 0 ? exported.slice(0, 1) : named;
        return another || (only?.isGlobal && !isExternal) ? undefined : only?.offset;
      },
    }
  );
}
