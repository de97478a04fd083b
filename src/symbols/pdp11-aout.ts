/** a.out(V) of the Sixth and Seventh Editions. */
import { chars, u16 } from '../bytes/scalars';
import { type Abi, alignUp, type ByteSource, sliceOf } from '../bytes/source';
import { struct } from '../bytes/struct';
import type { Executable, ProgramSymbol } from '../model/binary';
import { entriesOf, segment, withoutUnderscore } from './tables';

const ABI: Abi = { littleEndian: true, wordSize: 2, maxAlign: 2 };
const HEADER_SIZE = 16;
const SYMBOL_SIZE = 12;
const PAGE_SIZE = 8192;
const TEXT = 2;
const BSS = 4;

const header = struct('exec', {
  magic: u16,
  text: u16,
  data: u16,
  bss: u16,
  syms: u16,
  entry: u16,
  unused: u16,
  hasNoRelocation: u16,
});
const symbol = struct('nlist', { name: chars(8), type: u16, value: u16 });

export function readPdp11Aout(source: ByteSource): Executable | undefined {
  const values = header.read(sliceOf(source, 0, HEADER_SIZE, ABI));
  if (!values || values.magic < 0o407 || values.magic > 0o411 || values.hasNoRelocation > 1) return undefined;
  const { magic, text, data, bss, syms, hasNoRelocation } = values;
  if (text === 0 || HEADER_SIZE + text + data > source.size) return undefined;

  function symbols(): ProgramSymbol[] {
    const table = HEADER_SIZE + (text + data) * (hasNoRelocation ? 1 : 2);
    return entriesOf(source, table, syms / SYMBOL_SIZE, SYMBOL_SIZE, ABI).flatMap((entry) => {
      const { name = '', type = 0, value = 0 } = symbol.readPart(entry);
      const kind = type & 0o37;
      // A C function is there twice: as _name, and as ~name, which its locals follow.
      return kind < TEXT || kind > BSS
        ? []
        : { name: withoutUnderscore(name.replace(/^~/, '_')), address: BigInt(value), isCode: kind === TEXT };
    });
  }
  const dataAddress = magic === 0o407 ? text : magic === 0o410 ? alignUp(text, PAGE_SIZE) : 0;
  return {
    family: 'pdp11-aout',
    source,
    wordSize: 2,
    magic,
    text: segment(0, text, HEADER_SIZE),
    data: segment(dataAddress, data + bss, HEADER_SIZE + text),
    symbols,
  };
}
