import type { OpenCore } from './file-slice';
import { selectionOf } from './selection-slice';
import type { Slice } from './state';
import { arrangementFor, openingView, type PaneName, slotOf, type View } from './views';

export interface ViewSlice {
  /** Back returns to the view that was left. */
  showView(view: View): void;
  /** Opens the pane's tab, and its view if this one lacks it. */
  showPane(pane: PaneName): void;
  toggleMaximised(pane: string): void;
  /** Call when a core has opened, or has got new frames: the view and the frame follow its diagnosis. */
  followDiagnosis(): void;
}

export const ANY_STYLE = { radix: 'hex', showEnvironment: false } as const;

export const createViewSlice: Slice<ViewSlice> = (set, get) => {
  /** Selects the value that the diagnosis names, or else the frame's place on the stack. */
  async function selectBlamedBytes({ engine, info }: OpenCore): Promise<void> {
    const { thread, frame, selection } = get();
    const variables = { thread, frame, watches: [], opened: {} };
    const [row, page] = await Promise.all([
      engine.ask('frame', thread, frame, ANY_STYLE),
      info.diagnosis.expression ? engine.ask('variables', variables, { first: 0, count: 1 }, ANY_STYLE) : undefined,
    ]);
    const value = page?.blamed ? await engine.ask('valueBytes', variables, page.blamed, false, ANY_STYLE) : undefined;
    const now = get();
    if (!row || now.view !== 'Crash' || now.selection !== selection || now.thread !== thread || now.frame !== frame)
      return;
    set({ stackTop: row.stackRow, valueBytes: value });
    const { start, end } = value ?? { start: row.address, end: row.address + BigInt(info.wordSize) };
    now.select(selectionOf({ space: 'memory', start, end }));
  }

  function selectBlamedFrame(): void {
    const { core, setFocus, report } = get();
    const place = core?.info.diagnosis.place;
    if (!core || !place) return;
    setFocus(place);
    selectBlamedBytes(core).catch((error) => report('Cannot read the core', error));
  }

  return {
    showView(view) {
      const { view: left, isViewChosen, thread, frame, visits } = get();
      const isUntouched = !isViewChosen && visits.length === 1 && thread === 0 && frame === 0;
      if (view !== left) get().leaveMark();
      set({ view, isViewChosen: true, maximised: undefined });
      // File opens on the registers as they were saved, which are the innermost frame's.
      if (left === 'File' && view === 'Crash' && isUntouched) selectBlamedFrame();
    },

    showPane(pane) {
      const { view, ...tabs } = arrangementFor(pane, get().view);
      if (view !== get().view) {
        get().leaveMark();
        set({ view, isViewChosen: true, maximised: undefined });
      }
      set({
        ...tabs,
        wantedPane: { name: pane },
        ...(get().maximised !== slotOf(pane, view) && { maximised: undefined }),
      });
    },

    toggleMaximised(pane) {
      set({ maximised: get().maximised ? undefined : slotOf(pane, get().view) });
    },

    followDiagnosis() {
      const { core, isViewChosen, thread, view: left } = get();
      if (!core) return;
      const view = isViewChosen ? left : openingView(core.info);
      set({ view, frame: 0, ...(view !== left && { maximised: undefined }) });
      const isInOtherThread = thread !== 0 && thread !== core.info.diagnosis.place?.thread;
      if (view === 'Crash' && !isInOtherThread) selectBlamedFrame();
    },
  };
};
