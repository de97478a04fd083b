import type { Space } from '../../bytes/field';
import { store } from '../../store';
import { rangeOf } from '../../store/selection-slice';
import type { Inspection } from '../../worker/queries/file/hex';

export async function inspectSelection(): Promise<Inspection | undefined> {
  const { core, selection, thread, report } = store();
  const place = { space: selection.space, position: rangeOf(selection).start };
  try {
    return await core?.engine.ask('inspect', place, thread, { radix: 'hex', showEnvironment: false });
  } catch (error) {
    report('Cannot read the core', error);
    return undefined;
  }
}

export async function followPointer(): Promise<void> {
  const position = (await inspectSelection())?.pointer[0]?.address;
  if (position !== undefined) store().goTo({ space: 'memory', position });
}

/** Shows the same bytes in the other space, or that space's starting point if they are not in it. */
export async function showSpace(space: Space): Promise<void> {
  const { core, selection, goTo } = store();
  if (!core || selection.space === space) return;
  const { start, end } = rangeOf(selection);
  const { twin, whole } = (await inspectSelection()) ?? {};
  const home = core.info.home[space];
  if (twin?.space === space) goTo(twin, whole && end <= whole.end ? Number(end - start) : 1);
  else goTo({ space, position: home.start }, Number(home.end - home.start));
}
