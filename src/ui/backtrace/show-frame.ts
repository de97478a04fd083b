import { store } from '../../store';
import { selectionOf } from '../../store/selection-slice';
import type { FrameRow } from '../../worker/queries/frames/backtrace';

/** Moves every pane to a frame of the chosen thread. Back returns from a jump. */
export function selectFrame({ number, address, stackRow }: FrameRow, isJump: boolean, thread = store().thread): void {
  const { core, leaveMark, select, setFocus, setPanes } = store();
  if (isJump) leaveMark();
  select(selectionOf({ space: 'memory', start: address, end: address + BigInt(core?.info.wordSize ?? 1) }));
  setFocus({ thread, frame: number, code: undefined });
  setPanes({ stackTop: stackRow });
}

export async function showFrame(thread: number, number: number, isJump = true): Promise<void> {
  try {
    const row = await store().core?.engine.ask('frame', thread, number, { radix: 'hex', showEnvironment: false });
    // What is no jump follows a choice that was already made, and must not undo a later one.
    const isStale = !isJump && (store().thread !== thread || store().frame !== number);
    if (row && !isStale) selectFrame(row, isJump, thread);
  } catch (error) {
    store().report('Cannot read the core', error);
  }
}
