import { byteSize, counted } from '../../../bytes/notation';
import { Refusal } from '../../../bytes/refusal';
import { baseName } from '../../../bytes/text';
import { asWindows1252, MAX_SOURCE_SIZE, textFile } from '../../../bytes/text-file';
import type { OpenFile } from '../../../engine/open-file';
import { hasSum, type RecordedFile, sourceFor } from '../../../engine/source-files';

const LINES_AROUND = 1500;
const MAX_LINE_LENGTH = 1000;
const TAB_WIDTH = 4;
/** How far from its recorded line a name is looked for. */
const MAX_SHIFT = 200;

export interface SourcePage {
  /** As the debug information has it. */
  readonly path?: string;
  readonly line?: number;
  /** The number of the first of `lines`. */
  readonly first: number;
  readonly lines: readonly string[];
  readonly absence?: string;
  /** The path of the file that the lines are from. */
  readonly from?: string;
  /** Set when the line is that of some selected code, and not the frame's. */
  readonly isElsewhere?: boolean;
  /** The line of some selected code, when that is near the frame's own. */
  readonly visited?: number;
  /** Set when its MD5 is the recorded one. */
  readonly isVerified?: boolean;
  /** Why this seems not to be the text that was compiled. */
  readonly warning?: string;
}

export interface Declaration {
  readonly name: string;
  readonly line: number;
}

function withoutTabs(line: string): string {
  return line.split('\t').reduce((done, part) => done + ' '.repeat(TAB_WIDTH - (done.length % TAB_WIDTH)) + part);
}

/** One of the variables that are not on their lines, if most are not. A macro's are nowhere near, and do not count. */
function movedDeclaration(lines: readonly string[], declarations: readonly Declaration[]): Declaration | undefined {
  const isWithin = ({ name, line }: Declaration, distance: number): boolean =>
    lines.slice(Math.max(0, line - 1 - distance), line + distance).some((text) => text.split(/\W+/).includes(name));
  const written = declarations.filter((each) => isWithin(each, MAX_SHIFT));
  const moved = written.filter((each) => !isWithin(each, 0));
  return 2 * moved.length > written.length ? moved[0] : undefined;
}

function linesOf({ name, source }: OpenFile): string[] {
  if (source.size > MAX_SOURCE_SIZE)
    throw new Refusal(`${name} is larger than ${byteSize(MAX_SOURCE_SIZE)}, the limit for a source file.`);
  return textFile(source, asWindows1252)
    .textAt(0, source.size)
    .replace(/(\r\n|\r|\n)$/, '')
    .split(/\r\n|\r|\n/);
}

function pageOf(
  file: OpenFile,
  line: number,
  md5: string | undefined,
  declared: () => readonly Declaration[],
): SourcePage {
  const all = linesOf(file);
  if (line > all.length) {
    const warning = `This ${file.name} has ${counted(all.length, 'line')}, so it is not the one with line ${line}.`;
    return { first: 1, lines: [], absence: warning, warning };
  }
  const isVerified = hasSum(file, md5);
  const moved = isVerified === undefined ? movedDeclaration(all, declared()) : undefined;
  const warning =
    isVerified === false
      ? `This ${file.name} is not the text that was compiled: its MD5 differs. The marked line may be the wrong one.`
      : moved &&
        `This ${file.name} seems to have been edited: “${moved.name}” was declared on line ${moved.line}, and is not there. The marked line may be the wrong one.`;
  const first = Math.max(1, line - LINES_AROUND);
  const lines = all.slice(first - 1, line + LINES_AROUND).map((text) => withoutTabs(text.slice(0, MAX_LINE_LENGTH)));
  return { first, lines, isVerified, warning };
}

/** `declared` gives the frame's variables, which betray an edit where the compiler recorded no sum. */
export function sourceAround(
  files: readonly OpenFile[],
  recorded: RecordedFile & { readonly line: number },
  declared: () => readonly Declaration[] = () => [],
): SourcePage {
  const { file: path, line, md5 } = recorded;
  const file = sourceFor(files, recorded);
  const none = (absence: string): SourcePage => ({ path, line, first: 1, lines: [], absence });
  if (!file)
    return none(`Drop ${baseName(path)}, or a folder that holds it, to see line ${line}. It was compiled as ${path}.`);
  try {
    return { path, line, from: file.path, ...pageOf(file, line, md5, declared) };
  } catch (error) {
    if (error instanceof Refusal) return none(error.message);
    throw error;
  }
}
