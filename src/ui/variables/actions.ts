import { hex } from '../../bytes/notation';
import { store } from '../../store';
import type { Panes } from '../../store/panes-slice';
import { selectionOf } from '../../store/selection-slice';
import type { Style } from '../../worker/queries/paging';
import type { VariablesPage, VariablesView } from '../../worker/queries/variables';
import type { VariableRow } from '../../worker/queries/variables/rows';
import { showFrame } from '../backtrace/show-frame';

export const WATCH_ID = 'watch';
const TYPE_PLACEHOLDER = 'type';

function currentView(): VariablesView {
  const { thread, frame, watches, openedValues, frameTab, globalsText } = store();
  return { thread, frame, watches, opened: openedValues, globals: frameTab === 'Globals' ? globalsText : undefined };
}

function currentStyle(): Style {
  return { radix: 'hex', showEnvironment: store().showEnvironment };
}

function failed(error: unknown): undefined {
  store().report('Cannot read the core', error);
}

/** A page of one row. */
export async function askRows(first: number): Promise<VariablesPage | undefined> {
  return store().core?.engine.ask('variables', currentView(), { first, count: 1 }, currentStyle()).catch(failed);
}

async function showBytes(key: string, followsPointer: boolean, isJump: boolean): Promise<boolean> {
  const { core } = store();
  const bytes = await core?.engine.ask('valueBytes', currentView(), key, followsPointer, currentStyle()).catch(failed);
  if (store().valueKey !== key) return true;
  if (!bytes) return false;
  if (isJump) store().leaveMark();
  store().setPanes({ valueBytes: bytes });
  store().select(selectionOf({ space: 'memory', start: bytes.start, end: bytes.end }));
  return true;
}

export async function selectValue({ key }: Pick<VariableRow, 'key'>, isJump: boolean): Promise<void> {
  store().setPanes({ valueKey: key });
  await showBytes(key, false, isJump);
}

export async function followValue({ key, pointer }: VariableRow): Promise<void> {
  if (!pointer) return;
  store().setPanes({ valueKey: key });
  const isShown = pointer.kind !== 'code' && (await showBytes(key, true, true));
  if (!isShown) store().goTo({ space: pointer.space, position: pointer.position });
}

export function setOpen(key: string, isOpen: boolean): void {
  store().setPanes({ openedValues: { ...store().openedValues, [key]: isOpen } });
}

/** It goes first, straight beneath the box. */
export async function addWatch(text: string): Promise<void> {
  const { watches, setPanes } = store();
  setPanes({ watches: [text, ...watches.filter((each) => each !== text)], watchText: '', frameTab: 'Variables' });
  const [row] = (await askRows(1))?.rows ?? [];
  if (!row) return;
  setOpen(row.key, true);
  await selectValue(row, true);
}

export function removeWatch(index: number): void {
  store().setPanes({ watches: store().watches.toSpliced(index, 1) });
}

/** The box may have to be drawn first. */
function focusBox(change: Partial<Panes>, select: (box: HTMLInputElement) => void): void {
  store().showPane('Variables');
  store().setPanes(change);
  requestAnimationFrame(() => {
    const box = document.getElementById(WATCH_ID);
    if (!(box instanceof HTMLInputElement)) return;
    box.focus();
    select(box);
  });
}

export function focusWatch(): void {
  focusBox({}, (box) => box.select());
}

export function editWatch(index: number): void {
  focusBox({ watchText: store().watches[index] }, (box) => box.select());
  removeWatch(index);
}

/** Begins a watch that needs only its type. */
export function viewAsType(address: bigint): void {
  const watchText = `*(${TYPE_PLACEHOLDER} *) ${hex(address)}`;
  const start = watchText.indexOf(TYPE_PLACEHOLDER);
  focusBox({ watchText }, (box) => box.setSelectionRange(start, start + TYPE_PLACEHOLDER.length));
}

/** Shows what the diagnosis names: in its place in the tree, or else as a watch. */
export async function showBlamed(thread: number, frame: number, expression: string): Promise<void> {
  await showFrame(thread, frame);
  store().showPane('Variables');
  const key = (await askRows(0))?.blamed;
  if (!key) return addWatch(expression);
  const opened = Object.entries(store().openedValues).filter(([each]) => !key.startsWith(`${each}/`));
  store().setPanes({ openedValues: Object.fromEntries(opened) });
  await selectValue({ key }, false);
}
