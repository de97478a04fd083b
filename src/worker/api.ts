import { Refusal } from '../bytes/refusal';
import { printable } from '../bytes/text';
import type { Spill } from '../bytes/unpack/spill';
import { FORMATS } from '../formats';
import type { NamedFile } from '../model/binary';
import { binaryAt, type Core, readCode } from '../model/core';
import { withBinaries } from '../symbols';
import { readExecutables } from '../symbols/executables';
import { isUnopenedSplit, splitFileIn } from '../symbols/split-files';
import { backtrace } from '../unwind/backtrace';
import { backtraceQueries } from './backtrace-queries';
import { codeQueries } from './code-queries';
import { coreInfo } from './core-info';
import { binariesAmong, coresInFolders, isBinary, isCore, isSource, usefulAmong } from './dropped-files';
import { exportQueries } from './export-queries';
import { fileChecklist } from './file-checklist';
import { hexQueries } from './hex-queries';
import { asInput, keptBinariesFor, unpackedAmong } from './kept-files';
import { coreOf, findCores, MAX_REASONS, type Opening, type Unwrapper } from './opening';
import type { CoreInfo, Input, Outcome, Queries, WorkerApi } from './protocol';
import { searchQueries } from './search-queries';
import { SectionIndex } from './section-index';
import { sourceFor, sourcePathsOf } from './source-files';
import type { OpenFile } from './sources';
import { structureQueries } from './structure-queries';
import { suggest } from './suggestions';
import { tableQueries } from './table-queries';
import { threadGroupQueries } from './thread-groups';
import { threadQueries } from './thread-queries';
import { scopeAt, variableQueries } from './variables';

/** Done here, once, so that no pane can forget to. */
function withPrintableText<T>(value: T): T {
  if (typeof value === 'string') return printable(value) as T;
  if (Array.isArray(value)) return value.map(withPrintableText) as T;
  if (typeof value !== 'object' || value === null || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, withPrintableText(each)])) as T;
}

/** A core, and all that has been dropped with it or since. */
interface Held {
  /** As its format read it, with no binaries. */
  readonly bare: Core;
  readonly file: OpenFile;
  readonly binaries: readonly OpenFile[];
  /** The binaries that came with other cores. */
  readonly kept: readonly OpenFile[];
  readonly sources: readonly OpenFile[];
  readonly unused: readonly string[];
}

function coreWith({ bare, binaries, kept }: Pick<Held, 'bare' | 'binaries' | 'kept'>): Core {
  return withBinaries(bare, [...binaries, ...keptBinariesFor(bare, binaries, kept)]);
}

function queriesOf(core: Core, { file, binaries, sources }: Held): Queries {
  const index = new SectionIndex(core);
  return {
    ...structureQueries(core, index),
    ...hexQueries(core, file, index),
    ...backtraceQueries(core),
    ...threadGroupQueries(core),
    ...threadQueries(core),
    ...variableQueries(core),
    ...codeQueries(core, sources),
    ...tableQueries(core),
    ...searchQueries(core, file),
    ...exportQueries(core, file),
    files: (thread) => fileChecklist(core, thread, sources),
    unpackedFiles: () => unpackedAmong([...binaries, ...sources.filter(isSource)]),
    checkFile: () => (file.origin ?? file).check?.(),
    suggest: (text, thread, frame, style) => suggest(text, scopeAt(core, thread, frame), index, style),
  };
}

function filesUsedBy({ binaries = [] }: Core): NamedFile[] {
  return binaries.flatMap(({ files }) => files);
}

/** A folder with another crash in it shares libc with this one, but not the program. */
function isAnotherCrash(files: readonly OpenFile[], held: Held, core: Core): boolean {
  const isOpen = ({ name, source }: OpenFile): boolean =>
    name === held.file.name && source.size === held.file.source.size;
  const program = binaryAt(core, core.entry ?? 0n)?.files ?? [];
  return !files.some((file) => isOpen(file) || program.includes(file)) && coresInFolders(files).length > 0;
}

export function createApi(
  openInput: (input: Input) => OpenFile,
  spill: Spill,
  awaitDisassembler?: () => Promise<void>,
): Omit<WorkerApi, 'loadWasmFrom' | 'reportScansTo' | 'search' | 'canReadBlobs'> {
  let opened: { readonly held: Held; readonly core: Core; readonly queries: Queries } | undefined;
  function show(held: Held, core: Core): CoreInfo {
    const info = withPrintableText(
      coreInfo(core, held.file.origin && !held.file.isFound ? held.file.origin.name : held.file.name, held.unused),
    );
    opened = { held, core, queries: queriesOf(core, held) };
    return info;
  }

  let waiting: { readonly opening: Opening; readonly unwrapper: Unwrapper } | undefined;

  let earlier: Readonly<Record<'ahead' | 'kept', readonly OpenFile[]>> = { ahead: [], kept: [] };

  async function enter({ files, cores }: Opening, file: OpenFile, unwrapper: Unwrapper, as?: string): Promise<Outcome> {
    const others = files.filter((other) => other !== file);
    if (file.isFound && !isCore(file))
      return proceed(await findCores([{ ...file, isFound: false }, ...others], as, unwrapper), unwrapper);
    const bare = coreOf(file, as);
    const binaries = binariesAmong([...others, ...earlier.ahead], bare);
    const kept = binariesAmong(earlier.kept, bare);
    const unused = others.filter((other) => !other.isFound && !binaries.includes(other) && !isSource(other));
    const sources = [...others, ...earlier.ahead, ...earlier.kept].filter((other) => other.isFound || isSource(other));
    const core = coreWith({ bare, binaries, kept });
    const [first] = core.threads;
    if (first?.pc !== undefined && core.cpu.instructions?.capstone && readCode(core, first.pc, 1).length > 0) {
      // The page fetches the disassembler meanwhile.
      backtrace(core, first);
      await awaitDisassembler?.();
    }
    const spent = [file, ...cores, ...unused, ...files.filter(({ origin }) => origin)].map(
      (each) => (each.origin ?? each).path,
    );
    const info = show({ bare, file, binaries, kept, sources, unused: unused.map(({ name }) => name) }, core);
    return { info, spent: [...new Set(spent)] };
  }

  async function proceed(opening: Opening, unwrapper: Unwrapper, as?: string): Promise<Outcome> {
    const [first, second] = opening.cores;
    if (!first) throw new Refusal(opening.refusal);
    if (!second) return enter(opening, first, unwrapper, as);
    waiting = { opening, unwrapper };
    return { choices: opening.cores.map(({ path, source }) => ({ path: printable(path), size: source.size })) };
  }

  return {
    async open(inputs, { as, mayAdd, ahead = [], kept = [] }, onProgress) {
      earlier = { ahead: ahead.map(openInput), kept: kept.map((input) => ({ ...openInput(input), isFound: true })) };
      const unwrapper: Unwrapper = { spill, onProgress: (progress) => onProgress(withPrintableText(progress)) };
      const dropped = new Map(inputs.map((input) => [openInput(input), input]));
      const opening = await findCores([...dropped.keys()], as, unwrapper);
      const useful = mayAdd && opening.cores.length === 0 ? usefulAmong(opening.files) : [];
      if (useful.length === 0) return proceed(opening, unwrapper, as);
      const inputOf = (file: OpenFile): Input => {
        const input = dropped.get(file);
        return input && !('parts' in input) ? input : asInput(file);
      };
      return { additions: useful.map(inputOf) };
    },

    choose(index) {
      const file = waiting?.opening.cores[index];
      if (!waiting || !file) throw new Error('There is no such choice.');
      return enter(waiting.opening, file, waiting.unwrapper);
    },

    addFiles(inputs) {
      const files = inputs.map(openInput);
      if (!opened || !files.every((file) => file.isFound || isSource(file) || isBinary(file))) return undefined;
      const { held } = opened;
      const added = binariesAmong(files, held.bare);
      const sources = [...files.filter((file) => file.isFound || isSource(file)), ...held.sources];
      const next = { ...held, binaries: [...added, ...held.binaries], sources };
      const core = coreWith(next);
      if (isAnotherCrash(files, held, core)) return undefined;
      const used = filesUsedBy(core);
      const hasNewBinary = added.some((file) => used.includes(file));
      if (hasNewBinary || files.some(isSource)) {
        const isUsed = hasNewBinary || sourcePathsOf(core).some((file) => sourceFor(files, { file }));
        return { info: show(next, core), isUsed };
      }

      // A debug file can find its place once the file that links to it comes.
      const unplaced = added.filter(
        (file) =>
          isUnopenedSplit(file) ||
          splitFileIn(file) ||
          readExecutables(file.source).some(({ isDebugOnly, loads }) => isDebugOnly || !loads?.length),
      );
      opened = {
        ...opened,
        held: { ...held, binaries: [...held.binaries, ...unplaced.map((file) => ({ ...file, isFound: true }))] },
      };
      // Only its program can tell that a split file is of another build.
      const judged = added.every(splitFileIn) ? core : withBinaries(held.bare, added);
      const reasons = judged.warnings
        .slice(held.bare.warnings.length)
        .filter(({ message }) => judged !== core || added.some(({ name }) => message.startsWith(name)))
        .slice(0, MAX_REASONS);
      throw new Refusal(
        reasons.map(({ message }) => printable(message)).join('\n') ||
          'It holds no binary of this process, and no source file.',
      );
    },

    formats: () => FORMATS.map(({ name, title }) => ({ name, title })),

    ask(name, args) {
      if (!opened) throw new Error('No core is open.');
      const query = opened.queries[name] as (...given: typeof args) => ReturnType<Queries[typeof name]>;
      return withPrintableText(query(...args));
    },
  };
}
