import { messageOf, Refusal } from '../bytes/refusal';
import { printable } from '../bytes/text';
import { FORMATS, openCore, recognise } from '../formats';
import type { Core } from '../model/core';
import { readExecutables, withBinaries } from '../symbols';
import { coreInfo } from './core-info';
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

function queriesOf(core: Core, file: OpenFile): Queries {
  const index = new SectionIndex(core.sections);
  return {
    ...structureQueries(core, index),
    ...hexQueries(core, file, index),
    ...threadQueries(core),
    ...tableQueries(core),
    ...exportQueries(core, file),
    suggest: (text, thread, style) => suggest(core, text, core.threads[thread], style),
  };
}

interface Opened {
  readonly core: Core;
  readonly file: OpenFile;
  readonly unused: readonly string[];
  readonly queries: Queries;
}

function isBinary({ source }: OpenFile): boolean {
  try {
    return recognise(source) === undefined && readExecutables(source).length > 0;
  } catch (error) {
    if (error instanceof Refusal) return false;
    throw error;
  }
}

export function createApi(openInput: (input: Input) => OpenFile): WorkerApi {
  let opened: Opened | undefined;
  function show(core: Core, file: OpenFile, unused: readonly string[]): CoreInfo {
    opened = { core, file, unused, queries: queriesOf(core, file) };
    return withPrintableText(coreInfo(core, file.name, unused));
  }

  return {
    open(inputs, as) {
      const files = inputs.map(openInput);
      const reasons: string[] = [];
      for (const file of files) {
        try {
          const core = openCore(file.source, { fileName: file.name, as });
          const others = files.filter((other) => other !== file);
          const binaries = others.filter(isBinary);
          return show(
            withBinaries(core, binaries),
            file,
            others.filter((other) => !binaries.includes(other)).map(({ name }) => name),
          );
        } catch (error) {
          if (!(error instanceof Refusal)) throw error;
          reasons.push(printable(files.length > 1 ? `${file.name}: ${messageOf(error)}` : messageOf(error)));
        }
      }
      throw new Refusal(reasons.slice(0, MAX_REASONS).join('\n'));
    },

    addBinaries(inputs) {
      const files = inputs.map(openInput);
      if (!opened || !files.every(isBinary)) return undefined;
      const core = withBinaries(opened.core, files);
      if (core.binaries?.length !== opened.core.binaries?.length) return show(core, opened.file, opened.unused);
      const reasons = core.warnings.slice(opened.core.warnings.length, opened.core.warnings.length + MAX_REASONS);
      throw new Refusal(reasons.map(({ message }) => printable(message)).join('\n'));
    },

    formats: () => FORMATS.map(({ name, title }) => ({ name, title })),

    ask(name, args) {
      if (!opened) throw new Error('No core is open.');
      const query = opened.queries[name] as (...given: typeof args) => ReturnType<Queries[typeof name]>;
      return withPrintableText(query(...args));
    },
  };
}
