import { lazy, remembered } from '../bytes/lazy';
import { contains, type Extent } from '../bytes/sorted';
import type { ByteSource } from '../bytes/source';
import type { Binary, Executable, Fit, Lack, Load, NamedFile, SymbolOffset } from '../model/binary';
import { readUnits, sourceFinder } from './dwarf';
import { debugInfoOf } from './dwarf/debug-info';
import { lineSearcher } from './dwarf/line-search';
import type { SplitFiles } from './split-files';
import { SymbolIndex } from './symbol-index';

export interface Part {
  readonly executable: Executable;
  /** Missing for what was read from the core. */
  readonly file?: NamedFile;
}

/** The files of one module, such as a stripped library and its debug file. */
export interface Placement {
  readonly fit: Fit;
  readonly parts: [Part, ...Part[]];
  supplement?: Part;
  split?: SplitFiles;
}

export function loadsOf({ loads, text }: Executable): readonly Load[] {
  return loads ?? [{ ...text, fileSize: Number(text.end - text.start), permissions: 'r-x' }];
}

export function hasLines({ executable: { dwarf } }: Part): boolean {
  return dwarf !== undefined && dwarf.section('info').size > 0 && dwarf.section('line').size > 0;
}

/** The part that holds the code: a file if there is one, or else the core. */
export function mainPart({ parts }: Placement): Part {
  return parts.find(({ executable }) => !executable.isDebugOnly) ?? parts[0];
}

export function contentOf(placement: Placement): ByteSource {
  const { executable } = mainPart(placement);
  return executable.loadedAt?.(placement.fit.codeBias) ?? executable.source;
}

function namesFunctions(file: Executable): boolean {
  for (const each of file.symbolsBetween?.(0, Number.POSITIVE_INFINITY) ?? file.symbols())
    if (each.isCode && each.size && !each.name.endsWith('@plt')) return true;
  return false;
}

/** A module at the addresses that it had in the process. */
export function placed(name: string, placement: Placement): Binary {
  const { fit, parts, supplement, split } = placement;
  const { codeBias, dataBias } = fit;
  const main = mainPart(placement);
  const { executable } = main;
  const { text, data } = executable;
  const source = contentOf(placement);
  const loads = loadsOf(executable);
  const loadAt = (linked: bigint): Load | undefined => loads.find((load) => contains(load, linked));
  const codeAt = (linked: bigint): Extent | undefined =>
    loads.find((load) => load.permissions[2] === 'x' && contains(load, linked));

  const named = parts.flatMap((part) =>
    part.file || part === main || !part.executable.isStripped?.() ? part.executable : [],
  );
  const [codeSymbols, dataSymbols] = [new SymbolIndex(named, true), new SymbolIndex(named, false)];
  // A debug file's table is exact at every instruction, where ARM's own is so only at calls.
  const tables = lazy(() =>
    [...parts.filter((part) => part.file && part !== main), main].flatMap(
      (part) => part.executable.unwindTables?.() ?? [],
    ),
  );
  const described = lazy(() => parts.find(hasLines)?.executable);
  const units = lazy(() => {
    const dwarf = described()?.dwarf;
    return dwarf && readUnits(dwarf, supplement?.executable.dwarf, split);
  });
  const findSource = lazy(() => {
    const dwarf = units();
    return dwarf ? sourceFinder(dwarf) : parts.find((part) => part.executable.sourceAt)?.executable.sourceAt;
  });

  const searchLines = lazy(() => {
    const dwarf = units();
    return dwarf && lineSearcher(dwarf, codeBias);
  });

  function codeName(linked: bigint): SymbolOffset | undefined {
    const code = codeAt(linked);
    if (!code) return undefined;
    const symbol = codeSymbols.at(linked, code.start);
    const { start, name: inCode } = (symbol ? undefined : executable.functionAt?.(linked)) ?? {};
    return inCode && start !== undefined ? { name: inCode, offset: linked - start } : symbol;
  }

  function mayBeFunction(linked: bigint): boolean {
    const symbol = codeName(linked);
    return symbol ? !symbol.name.endsWith('@plt') : parts.every((part) => part.executable.isStripped?.() ?? true);
  }

  function read(address: bigint, length: number): Uint8Array {
    const load = executable.isDebugOnly ? undefined : loadAt(address - codeBias);
    if (!load || (load.permissions[1] === 'w' && load.permissions[2] !== 'x')) return new Uint8Array(0);
    const within = Number(address - codeBias - load.start);
    return source.read(load.offset + within, Math.max(0, Math.min(length, load.fileSize - within)));
  }

  const lacks = lazy((): Lack[] => {
    // Some systems make data executable too.
    const code = loads.filter(({ permissions }) => permissions[2] === 'x');
    const lastCode = code.findLast(({ permissions }) => permissions[1] !== 'w') ?? code.at(-1);
    const hasCode = [lastCode?.start, lastCode && lastCode.start + BigInt(lastCode.fileSize - 1)].every(
      (linked) => linked !== undefined && read(linked + codeBias, 1).length > 0,
    );
    const isStripped = parts.every((part) => part.executable.isStripped?.() ?? part.executable.symbols().length === 0);
    const found: [Lack, boolean][] = [
      ['code', !hasCode],
      [isStripped && named.some(namesFunctions) ? 'local symbols' : 'symbols', isStripped],
      ['unwind tables', executable.unwindTables !== undefined && tables().length === 0],
      ['lines', executable.loads !== undefined && !findSource()],
      ['the dwz file', described()?.links?.().supplement !== undefined && !supplement],
    ];
    return found.flatMap(([lack, isLacking]) => (isLacking ? lack : []));
  });

  return {
    name,
    files: [...[...parts, supplement].flatMap((part) => part?.file ?? []), ...(split?.files ?? [])],
    code: { start: text.start + codeBias, end: text.end + codeBias },
    isCode: (address) => codeAt(address - codeBias) !== undefined,
    codeName: remembered((address: bigint) => codeName(address - codeBias)),
    dataName(address) {
      const segment = executable.loads ? loadAt(address - dataBias) : data;
      return segment && contains(segment, address - dataBias)
        ? dataSymbols.at(address - dataBias, segment.start)
        : undefined;
    },
    symbolsLike: (wanted, limit) => [
      ...codeSymbols
        .like(wanted, limit)
        .map((each) => ({ name: each.name, address: each.address + codeBias, isCode: true })),
      ...dataSymbols
        .like(wanted, limit)
        .map((each) => ({ name: each.name, address: each.address + dataBias, isCode: false })),
    ],
    read,
    functionAt(address) {
      const shape = executable.functionAt?.(address - codeBias);
      return shape && { ...shape, start: shape.start === undefined ? undefined : shape.start + codeBias };
    },
    unwindRuleAt: remembered((address: bigint) => {
      for (const table of tables()) {
        const rule = table(Number(address - codeBias));
        if (rule) return rule;
      }
      return undefined;
    }),
    sourceAt: remembered((address: bigint) => findSource()?.(Number(address - codeBias)) ?? []),
    codeFromLine: (fileName, line) => searchLines()?.(fileName, line) ?? [],
    debugInfo: lazy(() => {
      const dwarf = units();
      return (
        dwarf &&
        debugInfoOf(dwarf, codeBias, text.start + codeBias, {
          methodsOf: (owner) => codeSymbols.methodsOf(owner),
          mayBeFunction,
        })
      );
    }),
    addressOf(linkName, isCode) {
      const linked = (isCode ? codeSymbols : dataSymbols).addressOf(linkName);
      return linked === undefined ? undefined : linked + (isCode ? codeBias : dataBias);
    },
    linkNamesAt: remembered((address: bigint) => codeSymbols.namesAt(address - codeBias)),
    threadLocals: lazy(() => {
      const blocks = [main, ...parts].flatMap((part) => part.executable.threadLocals?.() ?? []);
      return (
        blocks[0] && {
          ...blocks[0],
          image: blocks[0].image + dataBias,
          dynamic: executable.dynamic && executable.dynamic.start + dataBias,
          offsetOf: (...symbol) => blocks.map((each) => each.offsetOf(...symbol)).find((found) => found !== undefined),
        }
      );
    }),
    lacks: () => (split?.isLacking() ? [...lacks(), '.dwo files'] : lacks()),
  };
}
