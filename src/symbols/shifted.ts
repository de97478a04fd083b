import type { Executable } from '../model/binary';

/** A symbol file counts from its module's start. This is the same file, counting as the module's other files do. */
export function shifted(executable: Executable, by: bigint, size: bigint): Executable {
  const { symbols, sourceAt, unwindTables } = executable;
  const from = Number(by);
  return {
    ...executable,
    text: { start: by, end: by + size, offset: 0 },
    symbols: () =>
      symbols().map((symbol) =>
        by === 0n ? symbol : (Object.create(symbol, { address: { value: symbol.address + by } }) as typeof symbol),
      ),
    sourceAt: sourceAt && ((address) => sourceAt(address - from)),
    unwindTables: unwindTables && (() => unwindTables().map((table) => (address: number) => table(address - from))),
  };
}
