/** Which view holds which pane. */
import type { CoreInfo } from '../worker/queries/core-info';

export const VIEWS = ['Crash', 'Threads', 'File'] as const;
export const CODE_TABS = ['Source', 'Disassembly'] as const;
export const FRAME_TABS = ['Variables', 'Globals', 'Registers', 'Stack'] as const;
export const TABLE_TABS = [
  'Memory map',
  'Modules',
  'Process',
  'Disassembly',
  'Search',
  'Strings',
  'Bookmarks',
] as const;

export type View = (typeof VIEWS)[number];
export type CodeTab = (typeof CODE_TABS)[number];
export type FrameTab = (typeof FRAME_TABS)[number];
export type TableTab = (typeof TABLE_TABS)[number];

const PANES = {
  Crash: ['Backtrace', 'Files', 'Hex', ...CODE_TABS, ...FRAME_TABS],
  Threads: ['Threads', 'Backtrace'],
  File: ['Section chain', 'Header', 'Hex', 'Backtrace', ...TABLE_TABS, ...FRAME_TABS],
} as const;

export type PaneName = (typeof PANES)[View][number];

/** What is on screen. A tab that was never chosen depends on what the core has. */
export interface Arrangement {
  readonly view: View;
  readonly table: TableTab;
  readonly codeTab?: CodeTab;
  readonly frameTab?: FrameTab;
}

export function among<Name extends string>(names: readonly Name[], name: unknown): Name | undefined {
  return names.find((each) => each === name);
}

/** What must change for a pane to be seen. The view changes only if it has to. */
export function arrangementFor(pane: PaneName, present: View): Pick<Arrangement, 'view'> & Partial<Arrangement> {
  const view = [present, ...VIEWS].find((each) => among(PANES[each], pane)) ?? present;
  const [table, codeTab, frameTab] = [among(TABLE_TABS, pane), among(CODE_TABS, pane), among(FRAME_TABS, pane)];
  if (view === 'File' && table) return { view, table };
  if (view === 'File' && pane === 'Registers') return { view };
  return { view, ...(codeTab && { codeTab }), ...(frameTab && { frameTab }) };
}

/** Panes that are tabs of one place are maximised together. */
export function slotOf(pane: string, view: View): string {
  if (view === 'File' && pane === 'Registers') return pane;
  const groups = [view === 'File' ? TABLE_TABS : CODE_TABS, FRAME_TABS];
  return groups.find((tabs) => among(tabs, pane))?.[0] ?? pane;
}

/** Crash, if the diagnosis names a line of source. */
export function openingView({ diagnosis: { title, cause = [], suggested } }: CoreInfo): View {
  return suggested || [...title, ...cause].some(({ style }) => style === 'source') ? 'Crash' : 'File';
}
