import type { SearchForm, SearchTab } from './search-slice';
import type { Slice } from './state';

export type TableName = 'Memory map' | 'Modules' | 'Process';

export interface TableState {
  readonly filter: string;
  readonly sorting: readonly { readonly id: string; readonly desc: boolean }[];
}

/** What each pane is showing. It starts afresh with each core. */
export interface Panes {
  readonly openedSections: Readonly<Record<string, boolean>>;
  readonly openedFields: Readonly<Record<string, boolean>>;
  readonly sectionFilter: string;
  readonly hexTop: number;
  readonly stackTop: number;
  readonly registerGroup?: string;
  readonly lanes: string;
  /** The first frames of the recursions that are unfolded. */
  readonly openedFolds: readonly number[];
  readonly table: TableName | SearchTab | 'Disassembly' | 'Source' | 'Bookmarks';
  readonly forms: Readonly<Record<SearchTab, SearchForm>>;
  readonly tables: Readonly<Record<TableName, TableState>>;
  readonly goToText: string;
  readonly showEnvironment: boolean;
  readonly exportsEnvironment: boolean;
  readonly showsShortcuts: boolean;
  /** A word of confirmation in the status bar. */
  readonly confirmation?: string;
}

export interface PanesSlice extends Panes {
  setPanes(change: Partial<Panes>): void;
}

const UNSORTED: TableState = { filter: '', sorting: [] };

export const INITIAL_PANES: Panes = {
  openedSections: {},
  openedFields: {},
  openedFolds: [],
  sectionFilter: '',
  hexTop: 0,
  stackTop: 0,
  registerGroup: undefined,
  lanes: 'hex',
  table: 'Memory map',
  tables: {
    'Memory map': { filter: '', sorting: [{ id: 'Start', desc: false }] },
    Modules: UNSORTED,
    Process: UNSORTED,
  },
  forms: {
    Search: { kind: 'text', text: '', ignoresCase: true, scope: { space: 'memory' } },
    Strings: { kind: 'strings', text: '', size: 6, scope: { space: 'memory' } },
  },
  goToText: '',
  exportsEnvironment: false,
  showEnvironment: false,
  showsShortcuts: false,
  confirmation: undefined,
};

export const createPanesSlice: Slice<PanesSlice> = (set) => ({ ...INITIAL_PANES, setPanes: (change) => set(change) });
