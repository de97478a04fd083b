import { messageOf, Refusal } from '../bytes/refusal';
import { printable } from '../bytes/text';
import { FORMATS, openCore } from '../formats';
import type { NamedFile } from '../model/binary';
import { binaryAt, type Core } from '../model/core';
import { withBinaries } from '../symbols';
import { readExecutables } from '../symbols/executables';
import { backtraceQueries } from './backtrace-queries';
import { codeQueries } from './code-queries';
import { coreInfo } from './core-info';
import { binariesAmong, coreInFolders, isBinary, isSource } from './dropped-files';
import { exportQueries } from './export-queries';
import { hexQueries } from './hex-queries';
import type { CoreInfo, Input, Queries, WorkerApi } from './protocol';
import { SectionIndex } from './section-index';
import type { OpenFile } from './sources';
import { structureQueries } from './structure-queries';
import { suggest } from './suggestions';
import { tableQueries } from './table-queries';
import { threadQueries } from './thread-queries';

const MAX_REASONS = 3;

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
  readonly binaries: readonly NamedFile[];
  readonly sources: readonly OpenFile[];
  readonly unused: readonly string[];
}

function queriesOf(core: Core, { file, sources }: Held): Queries {
  const index = new SectionIndex(core.sections);
  return {
    ...structureQueries(core, index),
    ...hexQueries(core, file, index),
    ...backtraceQueries(core),
    ...threadQueries(core),
    ...codeQueries(core, sources),
    ...tableQueries(core),
    ...exportQueries(core, file),
    suggest: (text, thread, style) => suggest(core, text, core.threads[thread], style),
  };
}

function filesUsedBy({ binaries = [] }: Core): NamedFile[] {
  return binaries.flatMap(({ files }) => files);
}

function firstCore(files: readonly OpenFile[], as: string | undefined): Pick<Held, 'bare' | 'file'> {
  const named = files.filter(({ isFound }) => !isFound);
  const reasons: string[] = [];
  for (const file of named) {
    try {
      return { file, bare: openCore(file.source, { fileName: file.name, as }) };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      reasons.push(printable(files.length > 1 ? `${file.name}: ${messageOf(error)}` : messageOf(error)));
    }
  }
  const file = coreInFolders(files);
  if (file) return { file, bare: openCore(file.source, { fileName: file.name }) };
  throw new Refusal(
    reasons.slice(0, MAX_REASONS).join('\n') || 'This folder holds no core. Drop a core first, or with it.',
  );
}

/** A folder with another crash in it shares libc with this one, but not the program. */
function isAnotherCrash(files: readonly OpenFile[], held: Held, core: Core): boolean {
  const isOpen = ({ name, source }: OpenFile): boolean =>
    name === held.file.name && source.size === held.file.source.size;
  const program = binaryAt(core, core.entry ?? 0n)?.files ?? [];
  return !files.some((file) => isOpen(file) || program.includes(file)) && coreInFolders(files) !== undefined;
}

export function createApi(openInput: (input: Input) => OpenFile): Omit<WorkerApi, 'loadWasmFrom'> {
  let opened: { readonly held: Held; readonly core: Core; readonly queries: Queries } | undefined;
  function show(held: Held, core = withBinaries(held.bare, held.binaries)): CoreInfo {
    const info = withPrintableText(coreInfo(core, held.file.name, held.unused));
    opened = { held, core, queries: queriesOf(core, held) };
    return info;
  }

  return {
    open(inputs, as) {
      const files = inputs.map(openInput);
      const { bare, file } = firstCore(files, as);
      const others = files.filter((other) => other !== file);
      const binaries = binariesAmong(others, bare);
      const unused = others.filter((other) => !other.isFound && !binaries.includes(other) && !isSource(other));
      const sources = others.filter((other) => other.isFound || isSource(other));
      return show({ bare, file, binaries, sources, unused: unused.map(({ name }) => name) });
    },

    addFiles(inputs) {
      const files = inputs.map(openInput);
      if (!opened || !files.every((file) => file.isFound || isSource(file) || isBinary(file))) return undefined;
      const { held } = opened;
      const added = binariesAmong(files, held.bare);
      const sources = [...files.filter((file) => file.isFound || isSource(file)), ...held.sources];
      const next = { ...held, binaries: [...added, ...held.binaries], sources };
      const core = withBinaries(held.bare, next.binaries);
      if (isAnotherCrash(files, held, core)) return undefined;
      const used = filesUsedBy(core);
      if (files.some(isSource) || added.some((file) => used.includes(file))) return show(next, core);

      // A debug file can find its place once the file that links to it comes.
      const waiting = added.filter(({ source }) =>
        readExecutables(source).some(({ isDebugOnly, loads }) => isDebugOnly || !loads?.length),
      );
      opened = {
        ...opened,
        held: { ...held, binaries: [...held.binaries, ...waiting.map((file) => ({ ...file, isFound: true }))] },
      };
      const reasons = withBinaries(held.bare, added).warnings.slice(held.bare.warnings.length).slice(0, MAX_REASONS);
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
