/** COFF for the i386, and XCOFF, which AIX made from it. */
import { chars, i16, raw, u8, u16, u32, u64, word } from '../bytes/scalars';
import { type Abi, type ByteSource, type Slice, sliceOf } from '../bytes/source';
import { struct } from '../bytes/struct';
import type { Executable, ProgramSymbol, Segment } from '../model/binary';
import { entriesOf, segment, stringAt } from './tables';
import { tracebackAt } from './traceback';

const VARIANTS: Readonly<Partial<Record<string, { family: 'coff' | 'xcoff'; abi: Abi }>>> = {
  '76,1': { family: 'coff', abi: { littleEndian: true, wordSize: 4, maxAlign: 1 } },
  '1,223': { family: 'xcoff', abi: { littleEndian: false, wordSize: 4, maxAlign: 1 } },
  '1,239': { family: 'xcoff', abi: { littleEndian: false, wordSize: 8, maxAlign: 1 } },
  '1,247': { family: 'xcoff', abi: { littleEndian: false, wordSize: 8, maxAlign: 1 } },
};

const [STYP_TEXT, STYP_DATA, STYP_BSS] = [0x20, 0x40, 0x80];
const F_SHROBJ = 0x2000;
const SYMBOL_SIZE = 18;
/** External, static; and in XCOFF external, hidden and weak. */
const NAMED_CLASSES = { coff: [2, 3], xcoff: [2, 107, 111] };
const [XMC_PR, XMC_GL] = [0, 6];

const start = { f_magic: u16, f_nscns: u16, f_timdat: u32, f_symptr: word };
const header32 = struct('filehdr', { ...start, f_nsyms: u32, f_opthdr: u16, f_flags: u16 });
const header64 = struct('filehdr', { ...start, f_opthdr: u16, f_flags: u16, f_nsyms: u32 });

const placement = { s_name: chars(8), s_paddr: word, s_vaddr: word, s_size: word, s_scnptr: word };
const section32 = struct('scnhdr', { ...placement, s_flags: u32.at(36) });
const section64 = struct('scnhdr', { ...placement, s_flags: u32.at(64), pad: raw(4) });

const kind = { n_scnum: i16, n_type: u16, n_sclass: u8, n_numaux: u8 };
const symbol32 = struct('syment', { n_name: chars(8), n_offset: u32.at(4), n_value: word, ...kind });
const symbol64 = struct('syment', { n_value: u64, n_offset: u32, ...kind });
const csect = struct('csect', { x_smtyp: u8.at(10), x_smclas: u8 });

/** XCOFF says in a symbol's last auxiliary entry whether it names a piece or a label, and whether that is code. */
function isXcoffName(last: Slice | undefined, inText: boolean): boolean {
  const { x_smtyp = 0, x_smclas } = last ? csect.readPart(last) : {};
  return (x_smtyp & 7) !== 0 && (!inText || x_smclas === XMC_PR || x_smclas === XMC_GL);
}

export function readCoff(source: ByteSource): Executable | undefined {
  const { family, abi } = VARIANTS[source.read(0, 2).join()] ?? {};
  if (!family || !abi) return undefined;
  const [fileHeader, sectionHeader] = abi.wordSize === 8 ? [header64, section64] : [header32, section32];
  const header = fileHeader.read(sliceOf(source, 0, fileHeader.size(abi), abi));
  if (!header) return undefined;
  const sections = entriesOf(
    source,
    fileHeader.size(abi) + header.f_opthdr,
    header.f_nscns,
    sectionHeader.size(abi),
    abi,
  ).map((entry) => sectionHeader.readPart(entry));
  function segmentOf(type: number): Segment | undefined {
    const found = sections.find(({ s_flags = 0 }) => s_flags & type);
    return found && segment(found.s_vaddr ?? 0n, found.s_size ?? 0n, found.s_scnptr ?? 0n);
  }
  const text = segmentOf(STYP_TEXT);
  if (!text) return undefined;
  const data = segmentOf(STYP_DATA) ?? segment(0, 0, 0);

  const symbols = (): ProgramSymbol[] => {
    const entries = entriesOf(source, Number(header.f_symptr), header.f_nsyms, SYMBOL_SIZE, abi);
    const strings = Number(header.f_symptr) + header.f_nsyms * SYMBOL_SIZE;
    const found: ProgramSymbol[] = [];
    for (let index = 0, entry = entries[0]; entry; entry = entries[++index]) {
      const {
        n_name,
        n_offset = 0,
        n_value = 0n,
        n_scnum = 0,
        n_sclass = 0,
        n_numaux = 0,
      } = { n_name: '', ...(abi.wordSize === 8 ? symbol64 : symbol32).readPart(entry) };
      index += n_numaux;
      const { s_flags = 0, s_name } = sections[n_scnum - 1] ?? {};
      const isCode = (s_flags & STYP_TEXT) !== 0;
      if (!(s_flags & (STYP_TEXT | STYP_DATA | STYP_BSS)) || !NAMED_CLASSES[family].includes(n_sclass)) continue;
      if (family === 'xcoff' && !isXcoffName(n_numaux > 0 ? entries[index] : undefined, isCode)) continue;
      const name = n_name || (n_offset > 0 ? stringAt(source, strings + n_offset) : '');
      // In XCOFF a function's code is .name, and name is its descriptor.
      if (name !== '' && name !== s_name) found.push({ name: name.replace(/^\./, ''), address: n_value, isCode });
    }
    return found;
  };

  const bssEnd = segmentOf(STYP_BSS)?.end ?? 0n;
  return {
    family,
    source,
    wordSize: abi.wordSize,
    isLibrary: family === 'xcoff' && (header.f_flags & F_SHROBJ) !== 0,
    text,
    data: bssEnd > data.end ? { ...data, end: bssEnd } : data,
    symbols,
    functionAt: family === 'xcoff' ? (address) => tracebackAt(source, text, address) : undefined,
  };
}
