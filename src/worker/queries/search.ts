import { hitDescriber, registersPointingAt } from '../../analysis/search/describe';
import { planSearch } from '../../analysis/search/plan';
import { withAddresses } from '../../analysis/search/targets';
import { remembered } from '../../bytes/lazy';
import type { OpenFile } from '../../engine/open-file';
import type { Core } from '../../model/core';
import { backingOf } from '../files/backing';
import type { Queries } from '../protocol';
import { scopeAt } from './variables';

export function searchQueries(core: Core, opened: OpenFile): Pick<Queries, 'planSearch' | 'hitRows' | 'chunk'> {
  type Arguments = Parameters<typeof hitDescriber> extends [Core, ...infer Rest] ? Rest : never;
  const describerFor = remembered((json: string) => hitDescriber(core, ...(JSON.parse(json) as Arguments)), 2);
  return {
    planSearch(asked, scope, thread, frame) {
      const query = withAddresses(asked, () => scopeAt(core, thread, frame));
      return {
        ...planSearch(core, query, scope),
        file: backingOf(opened).file,
        registers: scope.start === undefined ? registersPointingAt(core, query) : [],
      };
    },
    hitRows: (space, query, hits, style) => hits.map(describerFor(JSON.stringify([space, query, style]))),
    chunk: (offset, length) => new Uint8Array(core.source.read(offset, length)),
  };
}
