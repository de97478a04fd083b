import { store } from '../../store';
import type { ThreadGroup } from '../../worker/queries/frames/thread-groups';
import { showFrame } from '../backtrace/show-frame';

/** On the frame that the diagnosis names, or else on the program's innermost. */
export function showThread(thread: number, groups: readonly ThreadGroup[] = []): void {
  const { core, setFocus } = store();
  const place = core?.info.diagnosis.place;
  const frame = place?.thread === thread ? place.frame : groups.find(({ threads }) => threads.includes(thread))?.frame;
  setFocus({ thread, frame: frame ?? 0, code: undefined });
  void showFrame(thread, frame ?? 0, false);
}
