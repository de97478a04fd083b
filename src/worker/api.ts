import { messageOf, Refusal } from '../bytes/refusal';
import { printable } from '../bytes/text';
import { openCore } from '../formats';
import type { Core } from '../model/core';
import { coreInfo } from './core-info';
import { hexQueries } from './hex-queries';
import type { Input, Queries, WorkerApi } from './protocol';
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
    suggest: (text, thread, style) => suggest(core, text, core.threads[thread], style),
  };
}

export function createApi(openInput: (input: Input) => OpenFile): WorkerApi {
  let queries: Queries | undefined;
  return {
    open(inputs) {
      const reasons: string[] = [];
      for (const input of inputs) {
        try {
          const file = openInput(input);
          const core = openCore(file.source);
          queries = queriesOf(core, file);
          return withPrintableText(
            coreInfo(
              core,
              file.name,
              inputs.filter((other) => other !== input).map(({ name }) => name),
            ),
          );
        } catch (error) {
          if (!(error instanceof Refusal)) throw error;
          reasons.push(printable(inputs.length > 1 ? `${input.name}: ${messageOf(error)}` : messageOf(error)));
        }
      }
      throw new Refusal(reasons.slice(0, MAX_REASONS).join('\n'));
    },

    ask(name, args) {
      if (!queries) throw new Error('No core is open.');
      const query = queries[name] as (...given: typeof args) => ReturnType<Queries[typeof name]>;
      return withPrintableText(query(...args));
    },
  };
}
