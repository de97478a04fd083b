import { store } from '../../store';
import type { Suggestion } from '../../worker/protocol';
import { showFrame } from '../backtrace/show-frame';
import { showPart } from '../sections/show-part';

/** Shows a suggestion in the pane that suits it, and gives that pane the keys. */
export async function arrive({ place, part, frame, isLine }: Suggestion): Promise<void> {
  const { goTo, leaveMark, showPane } = store();
  if (part) {
    leaveMark();
    showPart(part);
  } else if (frame) await showFrame(frame.thread, frame.number);
  else goTo(place);
  const pane = part ? 'Header' : frame ? 'Backtrace' : 'Hex';
  showPane(pane);
  if (isLine) showPane(frame ? 'Source' : 'Disassembly');
  const focus = (): unknown =>
    document.querySelector<HTMLElement>(`[aria-label="${pane}"] :is([role="grid"], [role="tree"])`)?.focus();
  // The pane may be in a view that is only now being drawn.
  focus();
  requestAnimationFrame(focus);
}
