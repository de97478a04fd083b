import { compareBigints, lastIndexWhere } from '../bytes/sorted';
import type { ProgramSymbol, SymbolOffset } from '../model/binary';
import { demangled } from './demangle';

/** A label inside a function, or a small symbol inside a large one, hides it from a search for the nearest. */
const MAX_LOOK_BACK = 16;

function shownName({ name }: ProgramSymbol): string {
  return name.endsWith('@plt') ? `${demangled(name.slice(0, -'@plt'.length))}@plt` : demangled(name);
}

/** Of several names for one address, the best has the fewest underscores before it, and is not a weak alias. */
function best(aliases: readonly ProgramSymbol[]): ProgramSymbol | undefined {
  const rank = ({ name, isWeak }: ProgramSymbol): number => 2 * name.search(/[^_]/) + Number(isWeak ?? false);
  return aliases.toSorted((a, b) => rank(a) - rank(b))[0];
}

/** Symbols by address, as linked. */
export class SymbolIndex {
  private readonly symbols: readonly ProgramSymbol[];

  constructor(symbols: readonly ProgramSymbol[]) {
    this.symbols = symbols.toSorted((a, b) => compareBigints(a.address, b.address));
  }

  /** A symbol with no size reaches to the next, but not from below `floor`. */
  at(address: bigint, floor: bigint): SymbolOffset | undefined {
    const { symbols } = this;
    const last = lastIndexWhere(symbols.length, (index) => (symbols[index]?.address ?? 0n) <= address);
    const near = symbols.slice(Math.max(0, last + 1 - MAX_LOOK_BACK), last + 1).filter((each) => each.address >= floor);
    const sized = near.filter((each) => each.size && address < each.address + each.size);
    const nearest = near.filter((each) => each.address === symbols[last]?.address);
    const holding = sized.length > 0 || nearest.some(({ size }) => size) ? sized : nearest;
    const symbol = best(holding.filter((each) => each.address === holding.at(-1)?.address).reverse());
    const name = symbol && shownName(symbol);
    return symbol && name ? { name, offset: address - symbol.address, isThumb: symbol.isThumb } : undefined;
  }

  /** A mangled name holds each word of the true one, so only the names that have them all are demangled. */
  like(text: string, limit: number): { name: string; address: bigint }[] {
    const wanted = text.toLowerCase();
    const words = (wanted.split(/[(<]/)[0] ?? '').split(/\W+/).filter((word) => word !== 'std' && word !== 'operator');
    const found: { name: string; address: bigint; isExact: boolean }[] = [];
    for (const symbol of this.symbols) {
      const raw = symbol.name.toLowerCase();
      if (!words.every((word) => raw.includes(word))) continue;
      // Once there are enough, only the very name is still worth the work.
      if (found.length >= limit && raw !== wanted) continue;
      const name = shownName(symbol);
      if (name.toLowerCase().includes(wanted)) found.push({ name, address: symbol.address, isExact: raw === wanted });
      else if (raw === wanted) found.push({ name: symbol.name, address: symbol.address, isExact: true });
    }
    return found.sort((a, b) => Number(b.isExact) - Number(a.isExact));
  }
}
