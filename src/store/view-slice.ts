import type { Slice } from './state';
import { arrangementFor, type PaneName, type View } from './views';

export interface ViewSlice {
  /** Back returns to the view that was left. */
  showView(view: View): void;
  /** Opens the pane's tab, and its view if this one lacks it. */
  showPane(pane: PaneName): void;
}

export const createViewSlice: Slice<ViewSlice> = (set, get) => ({
  showView(view) {
    if (view !== get().view) get().leaveMark();
    set({ view });
  },

  showPane(pane) {
    const { view, ...tabs } = arrangementFor(pane, get().view);
    if (view !== get().view) get().showView(view);
    set(tabs);
  },
});
