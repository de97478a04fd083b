import { lazy } from '../bytes/lazy';
import { compareBigints, contains, type Extent, lastIndexWhere } from '../bytes/sorted';
import type { Binary, Executable, Fit, ProgramSymbol, SymbolOffset } from '../model/binary';

/** Of several names for one address, the last in this order is shown: the one with the fewest underscores before it. */
function byAddress(a: ProgramSymbol, b: ProgramSymbol): number {
  return compareBigints(a.address, b.address) || b.name.search(/[^_]/) - a.name.search(/[^_]/);
}

function nearest(symbols: readonly ProgramSymbol[], segment: Extent, address: bigint): SymbolOffset | undefined {
  if (!contains(segment, address)) return undefined;
  const symbol = symbols[lastIndexWhere(symbols.length, (index) => (symbols[index]?.address ?? 0n) <= address)];
  if (!symbol || !contains(segment, symbol.address)) return undefined;
  const offset = address - symbol.address;
  return symbol.size && offset >= symbol.size ? undefined : { name: symbol.name, offset };
}

/** An executable at the addresses that it had in the process. */
export function placed(name: string, executable: Executable, { codeBias, dataBias }: Fit): Binary {
  const { text, data, source } = executable;
  const sorted = lazy(() => executable.symbols().toSorted(byAddress));
  const codeSymbols = lazy(() => sorted().filter(({ isCode }) => isCode));
  const dataSymbols = lazy(() => sorted().filter(({ isCode }) => !isCode));

  function nameFromCode(address: bigint): SymbolOffset | undefined {
    const { start, name: inCode } = executable.functionAt?.(address) ?? {};
    return inCode && start !== undefined ? { name: inCode, offset: address - start } : undefined;
  }

  return {
    name,
    code: { start: text.start + codeBias, end: text.end + codeBias },
    codeName: (address) => nearest(codeSymbols(), text, address - codeBias) ?? nameFromCode(address - codeBias),
    dataName: (address) => nearest(dataSymbols(), data, address - dataBias),
    readCode: (address, length) => source.read(text.offset + Number(address - codeBias - text.start), length),
    functionAt(address) {
      const shape = executable.functionAt?.(address - codeBias);
      return shape && { ...shape, start: shape.start === undefined ? undefined : shape.start + codeBias };
    },
  };
}
