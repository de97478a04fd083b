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

export async function showFrame(thread: number, number: number): Promise<void> {
  try {
    const row = await store().core?.engine.ask('frame', thread, number, { radix: 'hex', showEnvironment: false });
    if (row) selectFrame(row, true, thread);
  } catch (error) {
    store().report('Cannot read the core', error);
  }
}
