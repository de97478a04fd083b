import type { Case } from '../../engine';
import { wantsOf } from '../../engine/fetching';
import { isSource } from '../../engine/sorting';
import { backingOf } from '../files/backing';
import { unpackedAmong } from '../files/handing-over';
import type { Queries } from '../protocol';
import { codeQueries } from './code';
import { exportQueries } from './exports';
import { hexQueries } from './file/hex';
import { SectionIndex } from './file/section-index';
import { structureQueries } from './file/structure';
import { fileChecklist } from './file-checklist';
import { backtraceQueries } from './frames/backtrace';
import { threadQueries } from './frames/registers-and-stack';
import { threadGroupQueries } from './frames/thread-groups';
import { searchQueries } from './search';
import { suggest } from './suggestions';
import { tableQueries } from './tables';
import { scopeAt, variableQueries } from './variables';

export function queriesOf(known: Case): Queries {
  const { core, file, binaries, sources } = known;
  const index = new SectionIndex(core);
  return {
    ...structureQueries(core, index),
    ...hexQueries(core, file, index),
    ...backtraceQueries(core),
    ...threadGroupQueries(core),
    ...threadQueries(core),
    ...variableQueries(core),
    ...codeQueries(core, sources),
    ...tableQueries(core),
    ...searchQueries(core, file),
    ...exportQueries(known),
    files: (thread) => fileChecklist(core, thread, sources),
    wants: () => wantsOf(known, { withSources: true }),
    unpackedFiles: () => unpackedAmong([...binaries, ...sources.filter(isSource)]),
    checkFile: () => backingOf(file.origin ?? file).check?.(),
    suggest: (text, thread, frame, style) => suggest(text, scopeAt(core, thread, frame), index, style),
  };
}
