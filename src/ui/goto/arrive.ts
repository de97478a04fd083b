import { store } from '../../store';
import type { Suggestion } from '../../worker/queries/suggestions';
import { showFrame } from '../backtrace/show-frame';
import { showPart } from '../sections/show-part';
import { focusPane } from '../shared/focus-pane';

/** Shows a suggestion in the pane that suits it, and gives that pane the keys. */
export async function arrive({ place, part, frame, isLine }: Suggestion): Promise<void> {
  const { goTo, leaveMark } = store();
  if (part) {
    leaveMark();
    store().setPanes({ sectionFilter: '', fieldFilter: '' });
    showPart(part);
  } else if (frame) await showFrame(frame.thread, frame.number);
  else goTo(place);
  focusPane(isLine ? 'Source' : part ? 'Header' : frame ? 'Backtrace' : 'Hex');
}
