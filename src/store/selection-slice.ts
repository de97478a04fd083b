import type { Space } from '../bytes/field';
import { least, most } from '../bytes/sorted';
import type { Range } from '../worker/protocol';
import type { OpenCore } from './file-slice';
import { INITIAL_PANES } from './panes-slice';
import type { Slice } from './state';

/** The bytes from `anchor` to `cursor`, both included, in either order. */
export interface Selection {
  readonly space: Space;
  readonly anchor: bigint;
  readonly cursor: bigint;
}

/** The one selection that every pane follows. */
export interface Focus {
  readonly selection: Selection;
  readonly sectionKey?: string;
  readonly fieldKey?: string;
  /** An index into the core's threads. */
  readonly thread: number;
  readonly frame: number;
  /** The code that was last selected. Without it, Disassembly shows the frame's. */
  readonly code?: bigint;
}

export interface SelectionSlice extends Focus {
  enter(core: OpenCore): void;
  /** Selects bytes, and then the section and the field that they begin in. */
  select(selection: Selection): void;
  setFocus(focus: Partial<Focus>): void;
}

export function rangeOf({ space, anchor, cursor }: Selection): Range {
  return { space, start: least(anchor, cursor), end: most(anchor, cursor) + 1n };
}

/** The cursor goes at the start, which is the end to show. */
export function selectionOf({ space, start, end }: Range): Selection {
  return { space, cursor: start, anchor: most(start, end - 1n) };
}

function withAncestorsOpen(opened: Readonly<Record<string, boolean>>, key = ''): Readonly<Record<string, boolean>> {
  const parts = key.split('.');
  const closed = parts
    .slice(1)
    .map((_, depth) => parts.slice(0, depth + 1).join('.'))
    .filter((ancestor) => !opened[ancestor]);
  return closed.length > 0 ? { ...opened, ...Object.fromEntries(closed.map((ancestor) => [ancestor, true])) } : opened;
}

export const createSelectionSlice: Slice<SelectionSlice> = (set, get) => ({
  selection: { space: 'file', anchor: 0n, cursor: 0n },
  thread: 0,
  frame: 0,

  enter(core) {
    const selection = selectionOf(core.info.home.file);
    get().forgetSearches();
    if (!get().isLinkedTo(core)) get().leavePage();
    set({
      ...INITIAL_PANES,
      core,
      selection,
      thread: 0,
      frame: 0,
      code: undefined,
      sectionKey: undefined,
      fieldKey: undefined,
    });
    get().select(selection);
    get().followDiagnosis();
    scrollTo(0, 0);
    get().startHistory();
    get().loadBookmarks();
    void get().landOnLink();
  },

  select(selection) {
    set({ selection });
    const { space, start } = rangeOf(selection);
    get()
      .core?.engine.ask('locate', { space, position: start })
      .then(
        ({ isCode, sectionKey, fieldKey }) =>
          get().selection === selection && get().setFocus({ sectionKey, fieldKey, ...(isCode && { code: start }) }),
        (error) => get().report('Cannot read the core', error),
      );
  },

  setFocus(focus) {
    const previous = get();
    const { sectionKey, fieldKey } = { ...previous, ...focus };
    set({
      ...focus,
      openedSections: withAncestorsOpen(previous.openedSections, sectionKey),
      openedFields: withAncestorsOpen(sectionKey === previous.sectionKey ? previous.openedFields : {}, fieldKey),
      ...(focus.thread !== undefined &&
        focus.thread !== previous.thread && {
          stackTop: 0,
          openedFolds: [],
          frame: focus.frame ?? 0,
          code: focus.code,
        }),
    });
  },
});
