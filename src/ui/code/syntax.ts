/** From a page of source to coloured pieces. This module and the grammars are loaded on first use. */
import { highlightTree, tagHighlighter, tags } from '@lezer/highlight';
import { lastIndexWhere } from '../../bytes/sorted';
import type { SourcePage } from '../../worker/queries/code/source-text';
import { languageOf } from './languages';
import { type FunctionText, functionText } from './mentions';

export interface Piece {
  readonly text: string;
  readonly look?: string;
  /** In the whole text. */
  readonly position: number;
}

export interface Syntax {
  readonly lines: readonly (readonly Piece[])[];
  /** The function that the frame's line is in. */
  readonly own?: FunctionText;
}

const LOOKS = tagHighlighter([
  { tag: [tags.keyword, tags.bool, tags.null, tags.standard(tags.typeName)], class: 'keyword' },
  { tag: tags.typeName, class: 'type' },
  { tag: [tags.number, tags.escape], class: 'number' },
  { tag: [tags.string, tags.character], class: 'string' },
  { tag: tags.comment, class: 'comment' },
  {
    tag: [tags.processingInstruction, tags.macroName, tags.function(tags.definition(tags.variableName))],
    class: 'defined',
  },
  { tag: [tags.variableName, tags.propertyName], class: 'name' },
]);

export async function syntaxOf({ path = '', lines, first, line = first }: SourcePage): Promise<Syntax | undefined> {
  const language = languageOf(path);
  if (!language) return undefined;
  const text = lines.join('\n');
  const tree = (await language.load()).parser.parse(text);
  const starts = [0];
  for (const { length } of lines) starts.push((starts.at(-1) ?? 0) + length + 1);
  const indexAt = (position: number): number =>
    lastIndexWhere(lines.length, (index) => (starts[index] ?? 0) <= position);

  const pieces = lines.map((): Piece[] => []);
  let done = 0;
  function addUpTo(end: number, look?: string): void {
    for (const part of end > done ? text.slice(done, end).split('\n') : []) {
      if (part) pieces[indexAt(done)]?.push({ text: part, look, position: done });
      done += part.length + 1;
    }
    done = end;
  }
  highlightTree(tree, LOOKS, (from, to, look) => {
    addUpTo(from);
    addUpTo(to, look);
  });
  addUpTo(text.length);

  const position = (starts[line - first] ?? 0) + Math.max(0, lines[line - first]?.search(/\S/) ?? 0);
  const own = language.names && functionText(tree, text, language.names, position, (at) => first + indexAt(at));
  return { lines: pieces, own };
}
