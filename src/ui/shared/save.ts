import { byteSize } from '../../bytes/notation';
import { store } from '../../store';
import type { Range } from '../../worker/protocol';

/** Long enough for the browser to have begun the download. */
const URL_LIFETIME = 60_000;

export async function saveRange(range: Range): Promise<void> {
  const { core, report, setPanes } = store();
  if (!core) return;
  try {
    const url = URL.createObjectURL(await core.engine.ask('blob', range));
    const download = `${core.info.fileName}.${range.space}.${range.start.toString(16)}-${range.end.toString(16)}.bin`;
    Object.assign(document.createElement('a'), { href: url, download }).click();
    setTimeout(() => URL.revokeObjectURL(url), URL_LIFETIME);
    setPanes({ confirmation: `Saving ${byteSize(range.end - range.start)}` });
  } catch (error) {
    report('Cannot save these bytes', error);
  }
}
