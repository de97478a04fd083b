import { byteSize } from '../../bytes/notation';
import { store } from '../../store';
import type { Engine } from '../../store/engine';
import type { Range } from '../../worker/protocol';

/** Long enough for the browser to have begun the download. */
const URL_LIFETIME = 60_000;

/** Downloads what the worker makes, under the core's name and `suffix`. */
export async function save(suffix: string, make: (engine: Engine) => Promise<Blob>): Promise<void> {
  const { core, report, setPanes } = store();
  if (!core) return;
  try {
    const blob = await make(core.engine);
    const url = URL.createObjectURL(blob);
    Object.assign(document.createElement('a'), { href: url, download: `${core.info.fileName}.${suffix}` }).click();
    setTimeout(() => URL.revokeObjectURL(url), URL_LIFETIME);
    setPanes({ confirmation: `Saving ${byteSize(blob.size)}` });
  } catch (error) {
    report('Cannot save this', error);
  }
}

export function saveRange(range: Range): Promise<void> {
  return save(`${range.space}.${range.start.toString(16)}-${range.end.toString(16)}.bin`, (engine) =>
    engine.ask('blob', range),
  );
}
