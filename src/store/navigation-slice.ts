import type { Place } from '../bytes/field';
import { type Focus, selectionOf } from './selection-slice';
import type { Slice } from './state';
import type { Arrangement } from './views';

type Visit = Focus & Arrangement;

/** Back and Forward are the browser's own, so its buttons, gestures and keys all work. */
export interface NavigationSlice {
  readonly visits: readonly Visit[];
  readonly visit: number;
  startHistory(): void;
  /** Call before a jump, to let Back return from it. */
  leaveMark(): void;
  /** Call before the core is closed or replaced, to let Back return to it. */
  leavePage(): void;
  goTo(place: Place, length?: number): void;
  step(by: -1 | 1): void;
  /** Takes the state of a `popstate` event. */
  returnTo(entry: unknown): void;
}

interface Entry {
  /** Which list of visits it belongs to. Each opening of a core starts another. */
  readonly trail?: number;
  readonly visit: number;
}

export const createNavigationSlice: Slice<NavigationSlice> = (set, get) => {
  let trail = 0;
  /** One action can change both the view and the selection, and is still one step back. */
  let hasJustMarked = false;

  function currentVisit(): Visit {
    const { selection, sectionKey, fieldKey, thread, frame, code, view, table, codeTab, frameTab } = get();
    return { selection, sectionKey, fieldKey, thread, frame, code, view, table, codeTab, frameTab };
  }
  const entryOf = (visit: number): Entry => ({ trail, visit });

  return {
    visits: [],
    visit: 0,

    startHistory() {
      trail = Date.now() + Math.random();
      set({ visits: [currentVisit()], visit: 0 });
      history.replaceState(entryOf(0), '');
    },

    leaveMark() {
      if (hasJustMarked) return;
      hasJustMarked = true;
      setTimeout(() => {
        hasJustMarked = false;
      });
      const { visits, visit } = get();
      set({ visits: [...visits.slice(0, visit), currentVisit(), currentVisit()], visit: visit + 1 });
      get().showLink();
      history.pushState(entryOf(visit + 1), '');
    },

    leavePage() {
      get().showLink();
      history.pushState({ visit: 0 } satisfies Entry, '', location.href.replace(/#.*/s, ''));
    },

    goTo({ space, position }, length = 1) {
      get().leaveMark();
      get().showPane('Hex');
      get().select(selectionOf({ space, start: position, end: position + BigInt(length) }));
    },

    step(by) {
      const { visits, visit } = get();
      if (visits[visit + by]) history.go(by);
    },

    returnTo(entry) {
      const { trail: itsTrail, visit = 0 } = (entry ?? {}) as Partial<Entry>;
      const visited = get().core && itsTrail === trail && get().visits[visit];
      if (!visited) return void get().returnToLink();
      const { view, table, codeTab, frameTab, ...focus } = visited;
      set({ visits: get().visits.with(get().visit, currentVisit()), visit, table, codeTab, frameTab });
      if (view !== get().view) set({ view, maximised: undefined });
      get().setFocus({ ...focus, selection: { ...focus.selection } });
    },
  };
};
