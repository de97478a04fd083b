import { store } from '../../store';
import type { PaneName } from '../../store/views';

/** A pane of another view is drawn first, and its rows come from the worker. */
const PATIENCE_MS = 2000;

export function paneElement(name: PaneName): HTMLElement | null {
  return document.querySelector(`.view section[aria-label="${name === 'Globals' ? 'Variables' : name}"]`);
}

/** Shows a pane and gives the keyboard to its rows, or to a control of it while it has none. */
export function focusPane(name: PaneName): void {
  store().showPane(name);
  const { wantedPane } = store();
  const deadline = performance.now() + PATIENCE_MS;
  let holder = document.activeElement;
  function attempt(): void {
    const hasMovedOn = document.activeElement !== holder && document.activeElement !== document.body;
    if (hasMovedOn || store().wantedPane !== wantedPane) return;
    const pane = paneElement(name);
    const rows = pane?.querySelector<HTMLElement>('[tabindex="0"]:not(.pane-bar *, [role="link"], button)');
    (rows ?? pane?.querySelector<HTMLElement>('.pane-size button'))?.focus();
    holder = document.activeElement;
    if (document.activeElement !== rows && performance.now() < deadline) requestAnimationFrame(attempt);
  }
  attempt();
}
