/** Reads names and types. Whether a name is a type's, and so what a bracket means, is known only by looking it up. */
import { Refusal } from '../../bytes/refusal';
import type { Type } from '../../model/types';
import type { Scope } from '../scope';
import { arrayOf, pointerTo } from '../types';
import { Value } from '../value';
import { TYPE_WORDS, typeOfWords } from './built-in-types';
import { type Meaning, meaningOfName, taggedType } from './names';
import type { Tokens } from './tokens';

const QUALIFIERS = ['const', 'volatile', 'restrict'];
const TAGS = ['struct', 'union', 'class', 'enum'];
const MAX_NESTING = 32;

/** The count of tokens in `<...>`, if that is what follows and it could be a template's arguments. */
function argumentsAhead(tokens: Tokens): number {
  let depth = 0;
  for (let ahead = 0; tokens.peek().text === '<' && tokens.peek(ahead).kind !== 'end'; ahead++) {
    const { text } = tokens.peek(ahead);
    depth += text === '<' ? 1 : text === '>' ? -1 : text === '>>' ? -2 : 0;
    if (depth <= 0) return depth === 0 ? ahead + 1 : 0;
  }
  return 0;
}

function readName(tokens: Tokens, withArguments: boolean): string {
  const first = tokens.at;
  tokens.take('::');
  for (;;) {
    if (tokens.peek().kind !== 'name') throw new Refusal(`A name is missing ${tokens.place()}.`);
    tokens.next();
    if (withArguments) tokens.at += argumentsAhead(tokens);
    if (!tokens.take('::')) return tokens.since(first).replaceAll("'", '');
  }
}

/** `a < b > c` is a comparison if `a` means something by itself. */
export function readMeaning(tokens: Tokens, scope: Scope): { name: string; meaning?: Meaning } {
  const first = tokens.at;
  const plain = readName(tokens, false);
  const meaning = meaningOfName(scope, plain.replace(/^[^:]+\.(c|cc|cpp|cxx|h|hpp|rs)::/, '::'));
  if (meaning instanceof Value || argumentsAhead(tokens) === 0) return { name: plain, meaning };
  tokens.at = first;
  const name = readName(tokens, true);
  return { name, meaning: meaningOfName(scope, name) };
}

function skipQualifiers(tokens: Tokens): void {
  while (QUALIFIERS.some((word) => tokens.take(word)));
}

function readBaseType(tokens: Tokens, scope: Scope): Type | undefined {
  skipQualifiers(tokens);
  const { kind, text } = tokens.peek();
  if (TAGS.includes(text) && tokens.peek(1).kind === 'name') {
    tokens.next();
    const name = readName(tokens, true);
    const type = taggedType(scope, name);
    if (!type) throw new Refusal(`No ${text} ${name} is known here.`);
    return type;
  }
  const words: string[] = [];
  for (; TYPE_WORDS.test(tokens.peek().text); skipQualifiers(tokens)) words.push(tokens.next().text);
  if (words.length > 0) return typeOfWords(scope.core, words);
  const { meaning } = kind === 'name' || text === '::' ? readMeaning(tokens, scope) : {};
  return meaning instanceof Value ? undefined : meaning?.type;
}

/** What follows the base type, like `*(*)[4]`, as a change to that type. */
function readDeclarator(tokens: Tokens, scope: Scope, depth = 0): (type: Type) => Type {
  if (depth > MAX_NESTING) throw new Refusal('That type is nested too deeply.');
  skipQualifiers(tokens);
  const mark = (['*', '&', '&&'] as const).find((each) => tokens.take(each));
  if (mark) {
    const rest = readDeclarator(tokens, scope, depth + 1);
    return (type) => rest({ ...pointerTo(scope, type), mark });
  }
  const isGrouped = tokens.peek(1).text === '*' && tokens.take('(');
  const outer = isGrouped ? readDeclarator(tokens, scope, depth + 1) : (type: Type) => type;
  if (isGrouped) tokens.expect(')');
  if (isGrouped && tokens.take('(')) {
    while (tokens.peek().kind !== 'end' && tokens.peek().text !== ')') tokens.next();
    tokens.expect(')');
    return (type) => outer({ kind: 'function', returns: () => type, parameters: () => [] });
  }
  const counts: bigint[] = [];
  for (; tokens.take('['); tokens.expect(']')) {
    const { text } = tokens.next();
    if (!/^(\d+|0x[\da-f]+)$/i.test(text)) throw new Refusal('The length of an array type must be a number.');
    counts.push(BigInt(text));
  }
  return (type) => outer(counts.reduceRight<Type>(arrayOf, type));
}

/** Nothing, and no token is used, unless a type stands here. */
export function readType(tokens: Tokens, scope: Scope): Type | undefined {
  const first = tokens.at;
  const base = readBaseType(tokens, scope);
  if (!base) tokens.at = first;
  return base && readDeclarator(tokens, scope)(base);
}
