import type { Place } from '../bytes/field';
import { type Focus, selectionOf } from './selection-slice';
import type { Slice } from './state';

/** Back and Forward are the browser's own, so its buttons, gestures and keys all work. */
export interface NavigationSlice {
  readonly visits: readonly Focus[];
  readonly visit: number;
  startHistory(): void;
  /** Call before a jump, to let Back return from it. */
  leaveMark(): void;
  goTo(place: Place, length?: number): void;
  step(by: -1 | 1): void;
  /** Takes the state of a `popstate` event. */
  returnTo(entry: unknown): void;
}

interface Entry {
  readonly coreId?: number;
  readonly visit: number;
}

export const createNavigationSlice: Slice<NavigationSlice> = (set, get) => {
  function currentFocus(): Focus {
    const { selection, sectionKey, fieldKey, thread, frame, code } = get();
    return { selection, sectionKey, fieldKey, thread, frame, code };
  }
  const entryOf = (visit: number): Entry => ({ coreId: get().core?.id, visit });

  return {
    visits: [],
    visit: 0,

    startHistory() {
      set({ visits: [currentFocus()], visit: 0 });
      history.replaceState(entryOf(0), '');
    },

    leaveMark() {
      const { visits, visit } = get();
      set({ visits: [...visits.slice(0, visit), currentFocus(), currentFocus()], visit: visit + 1 });
      get().showLink();
      history.pushState(entryOf(visit + 1), '');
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
      const { coreId, visit = 0 } = (entry ?? {}) as Partial<Entry>;
      const focus = get().visits[visit];
      if (!focus || coreId === undefined || coreId !== get().core?.id) return;
      set({ visits: get().visits.with(get().visit, currentFocus()), visit });
      get().setFocus({ ...focus, selection: { ...focus.selection } });
    },
  };
};
