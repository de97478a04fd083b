/** JSON whose long lists are made as they are written, so that neither they nor their text is ever held whole. */
import { harmlessJson } from '../bytes/text';

export type Json = string | number | boolean | undefined | List | readonly Json[] | { readonly [key: string]: Json };

/** Is written in pieces where it is a value of the root, or of an item of another. Elsewhere it is made whole. */
class List {
  constructor(
    readonly length: number,
    readonly at: (index: number) => Json,
  ) {}

  toJSON(): Json[] {
    return Array.from({ length: this.length }, (_, index) => this.at(index));
  }
}

export function listOf<T>(
  items: { readonly length: number; at(index: number): T | undefined },
  toJson: (item: T, index: number) => Json,
): Json {
  return new List(items.length, (index) => toJson(items.at(index) as T, index));
}

const INDENT = '  ';
const CHUNK_SIZE = 1 << 16;
/** In characters. The items of a much larger batch outlive the young heap. */
const BATCH_SIZE = 1 << 14;
const MAX_BATCH = 256;

function holdsList(value: Json): value is { readonly [key: string]: Json } {
  if (typeof value !== 'object' || Array.isArray(value)) return false;
  for (const key in value) if ((value[key as keyof typeof value] as Json) instanceof List) return true;
  return false;
}

function* listPieces({ length, at }: List, margin: string): Generator<string, void> {
  const batch: Json[] = [];
  let [opening, room] = ['[', 1];
  function* flushed(): Generator<string, void> {
    if (batch.length === 0) return;
    const text = harmlessJson(batch, INDENT.length);
    room = Math.min(MAX_BATCH, (BATCH_SIZE * batch.length) / text.length);
    batch.length = 0;
    yield opening + text.slice(1, -2).replaceAll('\n', margin);
    opening = ',';
  }
  for (let index = 0; index < length; index++) {
    const item = at(index);
    if (!holdsList(item)) {
      if (batch.push(item) >= room) yield* flushed();
      continue;
    }
    yield* flushed();
    yield opening + margin + INDENT;
    yield* pieces(item, margin + INDENT);
    opening = ',';
  }
  yield* flushed();
  yield length === 0 ? '[]' : `${margin}]`;
}

/** `margin` is a line break and the indentation of the line that the value begins on. */
function* pieces(value: Json, margin: string): Generator<string, void> {
  if (value instanceof List) return yield* listPieces(value, margin);
  if (!holdsList(value)) return yield harmlessJson(value, INDENT.length).replaceAll('\n', margin);
  let opening = '{';
  for (const [key, member] of Object.entries(value)) {
    if (member === undefined) continue;
    yield `${opening}${margin}${INDENT}${harmlessJson(key)}: `;
    yield* pieces(member, margin + INDENT);
    opening = ',';
  }
  yield `${margin}}`;
}

/** Together, what `JSON.stringify` gives with an indent of 2, and a line break. */
export function* jsonChunks(value: Json): Generator<string, void> {
  let chunk = '';
  for (const piece of pieces(value, '\n')) {
    chunk += piece;
    if (chunk.length < CHUNK_SIZE) continue;
    yield chunk;
    chunk = '';
  }
  yield `${chunk}\n`;
}
