import { hitDescriber, registersPointingAt } from '../analysis/search/describe';
import { planSearch } from '../analysis/search/plan';
import { remembered } from '../bytes/lazy';
import type { Core } from '../model/core';
import type { Queries } from './protocol';
import type { OpenFile } from './sources';

export function searchQueries(core: Core, { file }: OpenFile): Pick<Queries, 'planSearch' | 'hitRows' | 'chunk'> {
  type Arguments = Parameters<typeof hitDescriber> extends [Core, ...infer Rest] ? Rest : never;
  const describerFor = remembered((json: string) => hitDescriber(core, ...(JSON.parse(json) as Arguments)), 2);
  return {
    planSearch(query, scope) {
      const { stretches, machine } = planSearch(core, query, scope);
      return { stretches, machine, file, registers: scope.start === undefined ? registersPointingAt(core, query) : [] };
    },
    hitRows: (space, query, hits, style) => hits.map(describerFor(JSON.stringify([space, query, style]))),
    chunk: (offset, length) => new Uint8Array(core.source.read(offset, length)),
  };
}
