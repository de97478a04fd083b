import { lazy } from '../bytes/lazy';
import { compareBigints, lastIndexWhere, most } from '../bytes/sorted';
import type { Executable, ProgramSymbol, SymbolOffset } from '../model/binary';
import { canonicalName, nameParts } from '../model/qualified-names';
import { demangled } from './demangle';

/** A label inside a function, or a small symbol inside a large one, hides it from a search for the nearest. */
const MAX_LOOK_BACK = 16;
const MAX_DEMANGLED = 20_000;
const [FIRST_REACH, MAX_PASSES] = [4096n, 200];

function shownName({ name }: ProgramSymbol): string {
  return name.endsWith('@plt') ? `${demangled(name.slice(0, -'@plt'.length))}@plt` : demangled(name);
}

/** Of several names for one address, the best has the fewest underscores before it, and is not a weak alias. */
function best(aliases: readonly ProgramSymbol[]): ProgramSymbol | undefined {
  const rank = ({ name, isWeak }: ProgramSymbol): number => 2 * name.search(/[^_]/) + Number(isWeak ?? false);
  return aliases.toSorted((a, b) => rank(a) - rank(b))[0];
}

const byAddress = (a: ProgramSymbol, b: ProgramSymbol): number => compareBigints(a.address, b.address);

/** The code symbols or the data symbols of a module's files, by address as linked. */
export class SymbolIndex {
  private readonly all = lazy(() =>
    this.files
      .flatMap((file) => file.symbols())
      .filter(({ isCode }) => isCode === this.isCode)
      .sort(byAddress),
  );
  private readonly byName = lazy(() => new Map(this.all().map(({ name, address }) => [name, address])));
  private passes = 0;

  constructor(
    private readonly files: readonly Executable[],
    private readonly isCode: boolean,
  ) {}

  /** In order, and with all that `at` looks at. For the few addresses of a backtrace, a pass each is quicker than sorting. */
  private around(address: bigint, floor: bigint): readonly ProgramSymbol[] {
    for (
      let reach = FIRST_REACH;
      this.files.every((file) => file.symbolsBetween) && this.passes++ < MAX_PASSES;
      reach *= 8n
    ) {
      const first = most(floor, address - reach);
      const found = this.files
        .flatMap((file) => [...(file.symbolsBetween?.(Number(first), Number(address)) ?? [])])
        .filter((each) => each.isCode === this.isCode && each.address >= first && each.address <= address);
      if (found.length >= MAX_LOOK_BACK || first === floor) return found.sort(byAddress);
    }
    return this.all();
  }

  /** A symbol with no size reaches to the next, but not from below `floor`. */
  at(address: bigint, floor: bigint): SymbolOffset | undefined {
    const symbols = this.around(address, floor);
    const last = lastIndexWhere(symbols.length, (index) => (symbols[index]?.address ?? 0n) <= address);
    const near = symbols.slice(Math.max(0, last + 1 - MAX_LOOK_BACK), last + 1).filter((each) => each.address >= floor);
    const sized = near.filter((each) => each.size && address < each.address + each.size);
    const nearest = near.filter((each) => each.address === symbols[last]?.address);
    const holding = sized.length > 0 || nearest.some(({ size }) => size) ? sized : nearest;
    const symbol = best(holding.filter((each) => each.address === holding.at(-1)?.address).reverse());
    const name = symbol && shownName(symbol);
    return symbol && name ? { name, offset: address - symbol.address, isThumb: symbol.isThumb } : undefined;
  }

  addressOf(linkName: string): bigint | undefined {
    return this.byName().get(linkName);
  }

  namesAt(address: bigint): string[] {
    const symbols = this.around(address, address);
    const last = lastIndexWhere(symbols.length, (index) => (symbols[index]?.address ?? 0n) <= address);
    return symbols
      .slice(Math.max(0, last + 1 - MAX_LOOK_BACK), last + 1)
      .flatMap((each) => (each.address === address ? each.name : []));
  }

  /** Of a C++ class, with its constructors and destructors first. */
  *methodsOf(owner: string): Generator<bigint> {
    const [word = ''] = /^\w+/.exec(nameParts(owner).at(-1) ?? '') ?? [];
    const [mangled, prefix] = [`${word.length}${word}`, `${canonicalName(owner)}::`];
    const found = word ? this.all().filter(({ name }) => name.startsWith('_ZN') && name.includes(mangled)) : [];
    const isSpecial = ({ name }: ProgramSymbol): number => Number(/[CD][0-2]E/.test(name));
    for (const each of found.sort((a, b) => isSpecial(b) - isSpecial(a)).slice(0, MAX_DEMANGLED))
      if (canonicalName(shownName(each)).startsWith(prefix)) yield each.address;
  }

  /** A mangled name holds each word of the true one, so only the names that have them all are demangled. */
  like(text: string, limit: number): { name: string; address: bigint }[] {
    const wanted = text.toLowerCase();
    const words = (wanted.split(/[(<]/)[0] ?? '').split(/\W+/).filter((word) => word !== 'std' && word !== 'operator');
    const found: { name: string; address: bigint; isExact: boolean }[] = [];
    for (const symbol of this.all()) {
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
