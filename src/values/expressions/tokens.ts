/** The words of an expression. */
import { Refusal } from '../../bytes/refusal';

export interface Token {
  readonly kind: 'number' | 'character' | 'name' | 'register' | 'mark' | 'end';
  readonly text: string;
  /** Where it lies in the expression. */
  readonly start: number;
  readonly end: number;
}

const PATTERNS: readonly [Token['kind'], RegExp][] = [
  [
    'number',
    /0[xX][\da-fA-F_']+[uUlL]*|0[bB][01_']+[uUlL]*|(?:\d[\d_']*(?:\.(?![\p{L}_.])\d*)?|\.\d+)(?:[eE][+-]?\d+)?[uUlLfF]*/uy,
  ],
  ['character', /'(?:[^'\\]|\\(?:[0-7]{1,3}|x[\da-fA-F]+|.))'/uy],
  ['name', /'[^']+'|\(anonymous namespace\)|\{\w+#\d+\}|[\p{L}_][\p{L}\p{N}_$]*/uy],
  ['register', /\$\w+/y],
  ['mark', /->|::|<<|>>|[<>=!]=|&&|\|\||[-+*/%&|^~!<>?:.,@()[\]{}=;]|"(?:[^"\\]|\\.)*"/y],
];

const MAX_LENGTH = 4096;

/** Undoes what documents, chat programs and other keyboards do to pasted text. */
export function tidied(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/[\u2010-\u2015\u2212]/g, '-')
    .replace(/[‘’]/g, "'")
    .replaceAll('→', '->')
    .replace(/\p{Cf}/gu, '')
    .trim()
    .replace(/^`(.*)`$|;$/s, '$1');
}

export function tokensOf(text: string): Token[] {
  if (text.length > MAX_LENGTH) throw new Refusal(`An expression may have ${MAX_LENGTH} characters at the most.`);
  const tokens: Token[] = [];
  for (let start = text.search(/\S|$/); start < text.length; ) {
    // In `pair.0.1`, the digits are members' names.
    const isField = /[\w)\]]/.test(text[start - 1] ?? '') && /^\.\d/.test(text.slice(start));
    const field = tokens.at(-1)?.text === '.' ? /^\d+/.exec(text.slice(start))?.[0] : undefined;
    const matches = PATTERNS.map(([kind, pattern]): [Token['kind'], string | undefined] => {
      pattern.lastIndex = start;
      return [kind, pattern.exec(text)?.[0]];
    });
    const [kind, word] = isField
      ? (['mark', '.'] as const)
      : field
        ? (['name', field] as const)
        : (matches.find(([, each]) => each) ?? []);
    if (!kind || !word) throw new Refusal(`Cannot read "${text.slice(start)}".`);
    const end = start + word.length;
    tokens.push({ kind, text: word, start, end });
    start = end + text.slice(end).search(/\S|$/);
  }
  return tokens;
}

export class Tokens {
  at = 0;
  private readonly list: Token[];

  constructor(readonly source: string) {
    this.list = tokensOf(source);
  }

  peek(ahead = 0): Token {
    const { length } = this.source;
    return this.list[this.at + ahead] ?? { kind: 'end', text: '', start: length, end: length };
  }

  next(): Token {
    const token = this.peek();
    this.at++;
    return token;
  }

  take(text: string): boolean {
    const isNext = this.peek().text === text;
    if (isNext) this.at++;
    return isNext;
  }

  expect(text: string): void {
    if (!this.take(text)) throw new Refusal(`A "${text}" is missing ${this.place()}.`);
  }

  place(): string {
    return this.peek().kind === 'end' ? 'at the end' : `before "${this.source.slice(this.peek().start)}"`;
  }

  /** What was read from the token at `first` on. */
  since(first: number): string {
    return this.source.slice(this.list[first]?.start, this.list[this.at - 1]?.end);
  }
}
