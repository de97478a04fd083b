import { byteSize, counted } from '../bytes/notation';
import { baseName } from '../bytes/text';
import { asWindows1252, textFile } from '../bytes/text-file';
import type { SourcePage } from './protocol';
import type { OpenFile } from './sources';

const MAX_SIZE = 64_000_000;
const LINES_AROUND = 100;
const MAX_LINE_LENGTH = 400;
const TAB_WIDTH = 4;

/** The program was built somewhere else, so the best file is the one whose path ends most like the recorded one. */
function bestMatch(files: readonly OpenFile[], path: string): OpenFile | undefined {
  const partsOf = (text: string): string[] =>
    text
      .normalize()
      .split(/[\\/]/)
      .filter((part) => part !== '.')
      .reverse();
  const wanted = partsOf(path);
  let [best, bestCount]: [OpenFile | undefined, number] = [undefined, 0];
  for (const file of files.filter(({ name }) => name.normalize() === wanted[0])) {
    const count = [...partsOf(file.path), undefined].findIndex(
      (part, index) => part === undefined || part !== wanted[index],
    );
    if (count > bestCount) [best, bestCount] = [file, count];
  }
  return best;
}

function withoutTabs(line: string): string {
  return line.split('\t').reduce((done, part) => done + ' '.repeat(TAB_WIDTH - (done.length % TAB_WIDTH)) + part);
}

export function sourceAround(files: readonly OpenFile[], path: string, line: number): SourcePage {
  const name = baseName(path);
  const file = bestMatch(files, path);
  const none = (absence: string): SourcePage => ({ path, line, first: 1, lines: [], absence });
  if (!file) return none(`Drop ${name}, or a folder that holds it, to see line ${line}. It was compiled as ${path}.`);
  if (file.source.size > MAX_SIZE)
    return none(`${name} is larger than ${byteSize(MAX_SIZE)}, the limit for a source file.`);
  const all = textFile(file.source, asWindows1252)
    .textAt(0, file.source.size)
    .replace(/(\r\n|\r|\n)$/, '')
    .split(/\r\n|\r|\n/);
  if (line > all.length)
    return none(`This ${name} has ${counted(all.length, 'line')}, so it is not the one with line ${line}.`);
  const first = Math.max(1, line - LINES_AROUND);
  const lines = all.slice(first - 1, line + LINES_AROUND).map((text) => withoutTabs(text.slice(0, MAX_LINE_LENGTH)));
  return { path: file.path, line, first, lines };
}
