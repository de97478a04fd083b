import { messageOf } from '../bytes/refusal';
import { printable } from '../bytes/text';
import type { SearchQuery, SearchScope } from '../model/search';
import type { RegisterHit } from '../worker/protocol';
import { Ended, type Engine } from './engine';
import { HitList } from './hit-list';
import type { Slice } from './state';

const MAX_HITS = 5_000_000;

export type SearchTab = 'Search' | 'Strings';

export interface SearchForm extends SearchQuery {
  readonly scope: SearchScope;
  /** The name of the region, if the scope is one. */
  readonly region?: string;
}

export interface Search {
  readonly id: number;
  readonly form: SearchForm;
  readonly state: 'running' | 'done' | 'cancelled' | 'full' | 'failed';
  readonly error?: string;
  readonly fraction: number;
  readonly registers: readonly RegisterHit[];
  /** It grows in place. Each change to it comes with a new `Search`. */
  readonly hits: HitList;
}

export interface SearchSlice {
  readonly searches: Readonly<Partial<Record<SearchTab, Search>>>;
  search(tab: SearchTab): Promise<void>;
  changeForm(tab: SearchTab, change: Partial<SearchForm>): void;
  cancelSearch(tab: SearchTab): void;
  forgetSearches(): void;
}

export const createSearchSlice: Slice<SearchSlice> = (set, get) => {
  const running = new Map<SearchTab, Engine>();
  let started = 0;
  function change(tab: SearchTab, hits: HitList | undefined, changes: Partial<Search>): void {
    const { searches } = get();
    const search = searches[tab];
    if (search?.hits === hits && search?.state === 'running')
      set({ searches: { ...searches, [tab]: { ...search, ...changes } } });
  }

  return {
    searches: {},

    async search(tab) {
      const { core, forms, cancelSearch, startEngine } = get();
      if (!core) return;
      cancelSearch(tab);
      const [form, hits, engine] = [forms[tab], new HitList(), startEngine()];
      const { scope, region, ...query } = form;
      running.set(tab, engine);
      set({
        searches: {
          ...get().searches,
          [tab]: { id: ++started, form, hits, state: 'running', fraction: 0, registers: [] },
        },
      });
      try {
        const { file, registers, ...plan } = await core.engine.ask(
          'planSearch',
          query,
          scope,
          get().thread,
          get().frame,
        );
        // The search's own worker cannot tell whether the file that it reads is still the one that was opened.
        const checkFile = (): unknown => file && core.engine.ask('checkFile');
        await checkFile();
        const total = plan.stretches.reduce((sum, { size }) => sum + size, 0);
        change(tab, hits, { registers });
        // The answer's text was made printable, which would change what is looked for.
        const { isWhole } = await engine.search(
          { plan: query.kind === 'pointer' ? plan : { ...plan, query }, file, maxHits: MAX_HITS },
          (offset, length) => core.engine.ask('chunk', offset, length),
          async (found) => {
            if (found.positions.length > 0) await checkFile();
            if (running.get(tab) !== engine) return;
            hits.add(found);
            change(tab, hits, { fraction: found.searched / (total || 1) });
          },
        );
        await checkFile();
        change(tab, hits, { state: isWhole ? 'done' : 'full' });
      } catch (error) {
        if (!(error instanceof Ended)) change(tab, hits, { state: 'failed', error: printable(messageOf(error)) });
      }
      engine.end();
    },

    changeForm(tab, changes) {
      const { forms } = get();
      set({ forms: { ...forms, [tab]: { ...forms[tab], ...changes } } });
    },

    cancelSearch(tab) {
      running.get(tab)?.end();
      running.delete(tab);
      change(tab, get().searches[tab]?.hits, { state: 'cancelled' });
    },

    forgetSearches() {
      for (const tab of [...running.keys()]) get().cancelSearch(tab);
      set({ searches: {} });
    },
  };
};
