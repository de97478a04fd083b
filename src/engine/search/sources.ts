/** Looks on the host's disk for the sources that frames are in. */

import { baseName } from '../../bytes/text';
import { MAX_SOURCE_SIZE } from '../../bytes/text-file';
import type { Case } from '..';
import type { Search } from '../host';
import type { OpenFile } from '../open-file';
import { hasSourcePath } from '../sorting';
import { hasSum, type RecordedFile, recordedSources, sourceFor } from '../source-files';
import { inSysroot } from './sysroot';

/** Each holds a descriptor. */
const MAX_SOURCES = 200;

function onDisk(recorded: string, search: Search): OpenFile | undefined {
  const { disk } = search;
  const places = [...(disk.paths.isAbsolute(recorded) ? inSysroot(search, recorded) : []), recorded];
  const place = places.find((each) => hasSourcePath(disk.regularFile(each) ?? ''));
  return place === undefined ? undefined : disk.open(place);
}

/** A file that came in a folder or an archive can be anything, so its name counts here too. */
function atHand(sources: readonly OpenFile[], recorded: RecordedFile): OpenFile | undefined {
  const file = sourceFor(sources, recorded);
  return file && hasSourcePath(file.path) && hasSum(file, recorded.md5) !== false ? file : undefined;
}

/** The sources of the frames that can be had, each under its recorded path, the crashed thread's first. */
export function frameSources({ core, sources, host: { search } }: Case): OpenFile[] {
  const found: OpenFile[] = [];
  for (const recorded of recordedSources(core)) {
    const file = atHand(sources, recorded) ?? (search && onDisk(recorded.file, search));
    if (file && file.source.size <= MAX_SOURCE_SIZE)
      found.push({ ...file, name: baseName(recorded.file), path: recorded.file, isFound: true });
    if (found.length === MAX_SOURCES) break;
  }
  return found;
}
