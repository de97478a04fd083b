import type { Listing } from '../../../analysis/code/listing';
import { listingAround } from '../../../analysis/code/listing';
import { diagnose } from '../../../analysis/diagnosis';
import { nameCode } from '../../../analysis/explain';
import { mannerOf } from '../../../analysis/frame-values';
import type { OpenFile } from '../../../engine/open-file';
import { binaryAt, type Core, fileToDrop } from '../../../model/core';
import { wasInterrupted } from '../../../model/frames';
import { backtrace, type Frame } from '../../../unwind/backtrace';
import { stateOf } from '../../../unwind/states';
import type { Queries } from '../../protocol';
import { scopeAt } from '../variables';
import { sourceAround } from './source-text';
import { declarationsIn, valueOfMention } from './source-values';

export interface DisassemblyPage extends Listing {
  readonly address?: bigint;
  readonly caption?: string;
  /** The frame's own instruction. */
  readonly mark?: { readonly address: bigint; readonly text: string; readonly isFault: boolean };
}

/** What a frame's pc is. It is the fault only where the diagnosis says so. */
function markOf(core: Core, thread: number, frame: Frame): DisassemblyPage['mark'] {
  if (!wasInterrupted(frame)) return { address: frame.pc, text: 'returns here', isFault: false };
  const { fault } = diagnose(core);
  return fault?.thread === thread && fault.depth === frame.depth
    ? { address: fault.instruction, text: 'fault', isFault: true }
    : { address: frame.pc, text: 'pc', isFault: false };
}

export function codeQueries(
  core: Core,
  sources: readonly OpenFile[],
): Pick<Queries, 'disassembly' | 'source' | 'sourceValues'> {
  function frameOf(index: number, number: number): Frame | undefined {
    const thread = core.threads[index];
    return thread && backtrace(core, thread).frames[number];
  }

  return {
    disassembly(index, number, at, style) {
      const [thread, frame] = [core.threads[index], frameOf(index, number)];
      const mark = thread && frame && markOf(core, index, frame);
      const address = at ?? mark?.address;
      if (address === undefined) return { lines: [], absence: 'This core gives no pc. Select some code in Hex.' };
      const registers =
        thread && frame && address === mark?.address ? stateOf(core, thread, frame)?.registers : undefined;
      return {
        ...listingAround(core, address, { ...style, thread }, registers),
        address,
        mark,
        caption: nameCode(core, address, style.radix),
      };
    },

    source(index, number, at) {
      const frame = frameOf(index, number);
      const { file, line, md5 } = frame?.place ?? {};
      const [other] = at === undefined || at === frame?.pc ? [] : (binaryAt(core, at)?.sourceAt(at) ?? []);
      const own =
        file && line
          ? sourceAround(sources, { file, line, md5, core }, () => declarationsIn(scopeAt(core, index, number)))
          : undefined;
      if (other?.file && other.line && (other.file !== file || other.line !== line))
        return other.file === file && own?.lines[other.line - own.first] !== undefined
          ? { ...own, visited: other.line }
          : {
              ...sourceAround(sources, { file: other.file, line: other.line, md5: other.md5, core }),
              isElsewhere: true,
            };
      if (own) return own;
      const pc = frame?.pc ?? 0n;
      const binary = binaryAt(core, pc);
      const absence =
        binary?.files.length && !binary.lacks().includes('lines')
          ? 'No line is recorded for this frame.'
          : `No line is known for this frame. Drop ${binary?.files.length ? 'the debug file of ' : ''}${fileToDrop(core, pc)}, built with -g, and then its source.`;
      return { first: 1, lines: [], absence };
    },

    sourceValues(index, number, mentions, { showEnvironment }) {
      const [scope, manner] = [scopeAt(core, index, number), mannerOf(core, showEnvironment)];
      return mentions.map((mention) => valueOfMention(scope, mention, manner));
    },
  };
}
