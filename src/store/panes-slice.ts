import type { ValueBytes } from '../worker/queries/variables/bytes';
import type { SearchForm, SearchTab } from './search-slice';
import type { Slice } from './state';
import type { Arrangement, PaneName } from './views';

export type TableName = 'Memory map' | 'Modules' | 'Process';

export interface TableState {
  readonly filter: string;
  readonly sorting: readonly { readonly id: string; readonly desc: boolean }[];
}

/** What each pane is showing. It starts afresh with each core. */
export interface Panes extends Arrangement {
  /** Until it is, the view follows the diagnosis. */
  readonly isViewChosen: boolean;
  /** The slot of the pane that fills the view. */
  readonly maximised?: string;
  /** The last to be asked for, in a new object each time. */
  readonly wantedPane?: { readonly name: PaneName };
  readonly openedSections: Readonly<Record<string, boolean>>;
  readonly openedFields: Readonly<Record<string, boolean>>;
  readonly sectionFilter: string;
  readonly fieldFilter: string;
  readonly hexTop: number;
  readonly stackTop: number;
  readonly registerGroup?: string;
  readonly lanes: string;
  /** The first frames of the recursions and the runs of library frames that are unfolded. */
  readonly openedFolds: readonly number[];
  readonly threadFilter: string;
  readonly forms: Readonly<Record<SearchTab, SearchForm>>;
  readonly tables: Readonly<Record<TableName, TableState>>;
  readonly openedValues: Readonly<Record<string, boolean>>;
  readonly valueKey?: string;
  /** The value that was last selected. Hex names it, and tints its members. */
  readonly valueBytes?: ValueBytes;
  /** The newest first. */
  readonly watches: readonly string[];
  readonly watchText: string;
  readonly globalsText: string;
  /** How far a scan of the debug information has come, from 0 to 1. */
  readonly scanned?: number;
  readonly goToText: string;
  readonly showEnvironment: boolean;
  readonly exportsEnvironment: boolean;
  readonly exportsVariables: boolean;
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
  threadFilter: '',
  sectionFilter: '',
  fieldFilter: '',
  hexTop: 0,
  stackTop: 0,
  registerGroup: undefined,
  lanes: 'hex',
  view: 'File',
  isViewChosen: false,
  maximised: undefined,
  wantedPane: undefined,
  codeTab: undefined,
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
  frameTab: undefined,
  openedValues: {},
  valueKey: undefined,
  valueBytes: undefined,
  watches: [],
  watchText: '',
  globalsText: '',
  scanned: undefined,
  goToText: '',
  exportsVariables: false,
  exportsEnvironment: false,
  showEnvironment: false,
  showsShortcuts: false,
  confirmation: undefined,
};

export const createPanesSlice: Slice<PanesSlice> = (set) => ({ ...INITIAL_PANES, setPanes: (change) => set(change) });
