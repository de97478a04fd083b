/** Knows an environment variable by its look, in bytes that nothing else describes. */
import { byteString, textAtStart } from '../../bytes/text';

/** `NAME=value`, by offsets. The name is empty where only the value is left. */
export interface Variable {
  readonly name: string;
  readonly start: number;
  readonly valueStart: number;
  readonly end: number;
  /** Set for UTF-16, as Windows keeps them. */
  readonly isWide?: boolean;
}

const ASSIGNMENT = /(?<![^\0])([^\0=]{1,128})=[^\0]*/g;
/** On a big-endian machine, the last byte of a heap block's size comes right before its text. */
const ANY_NAME = /^.??([A-Za-z_][\w.%()-]*)$/s;
const USUAL_NAME = /^.?([A-Z_][A-Z\d_]+|[a-z]+_proxy|BASH_FUNC_[^\s=]+(?:%%|\(\)))$/s;
/** The six bytes of a pointer can spell anything. */
const SHORTEST_ALONE = 7;
const CHECKED_AS_TEXT = 12;
/** Copies that were made one after another have only a heap block's padding and header between them. */
const MAX_GAP = 40;
const LONG_STRING = /(?<![^\0])[^\0]{129,}/g;
const FILLING = /(.)\1{15,255}/gs;

const utf16 = new TextDecoder('utf-16le', { ignoreBOM: true });

function variablesInText(text: string, likelyFrom: number, isText: (start: number, end: number) => boolean) {
  const found: Variable[] = [];
  let [block, isSure] = [[] as Variable[], false];
  let [reached, isLastReadable] = [Number.NEGATIVE_INFINITY, false];
  function endBlock(): void {
    if (isSure) for (const variable of block) found.push(variable);
    [block, isSure] = [[], false];
  }
  for (const { 0: whole, 1: written = '', index: start } of text.matchAll(ASSIGNMENT)) {
    const [any, usual] = [ANY_NAME.exec(written)?.[1], USUAL_NAME.exec(written)?.[1]];
    const name = any === written ? any : (usual ?? any);
    if (name === undefined) continue;
    const [valueStart, end] = [start + written.length + 1, start + whole.length];
    const hasText = text[valueStart] !== '=' && isText(valueStart, Math.min(end, valueStart + CHECKED_AS_TEXT));
    const isReadable = hasText && whole.length >= SHORTEST_ALONE;
    const isInRow = reached === start - 1;
    const isNear = isReadable && isLastReadable && start - reached <= MAX_GAP;
    if (!isInRow && !isNear) {
      // A stray `=` between two blocks does not part them.
      if (!isReadable && isSure && start - reached <= MAX_GAP && usual === undefined) continue;
      endBlock();
    }
    block.push({ name, start: valueStart - name.length - 1, valueStart, end });
    const isLikely = usual !== undefined || (start >= likelyFrom && name === written);
    isSure ||= isLikely && hasText && (isReadable || block.length > 1);
    [reached, isLastReadable] = [end, isReadable || isSure];
  }
  endBlock();
  return found;
}

/**
 * A string counts if its name is in capitals, or if it lies in a row with one that is. From `likelyFrom` on, any name
 * will do. Offsets count from `base`.
 */
export function variablesByLook(bytes: Uint8Array, base: number, likelyFrom = Number.POSITIVE_INFINITY): Variable[] {
  if (!bytes.includes(0x3d)) return [];
  const text = byteString(bytes);
  const placed = ({ name, start, valueStart, end }: Variable, from: number, unit: number): Variable => ({
    name,
    start: from + start * unit,
    valueStart: from + valueStart * unit,
    end: from + end * unit,
    isWide: unit === 2,
  });
  const isText = (start: number, end: number): boolean =>
    textAtStart(
      bytes.subarray(start, end).filter((byte) => byte !== 0x1b),
      0,
    ) !== undefined;
  const narrow = variablesInText(text, likelyFrom - base, isText).map((each) => placed(each, base, 1));
  const wide = (/\w\0=\0/.test(text) ? [0, 1] : []).flatMap((skip) =>
    variablesInText(utf16.decode(bytes.subarray(skip)), Number.POSITIVE_INFINITY, () => true).map((each) =>
      placed(each, base + skip, 2),
    ),
  );
  return [...narrow, ...wide];
}

/**
 * A write that overran the stack can stop within a variable, whose rest is then the end of a long string: one right
 * before the `variables`, or one with a name in it that ends past `likelyFrom`.
 */
export function overrunValues(
  bytes: Uint8Array,
  base: number,
  variables: readonly Variable[],
  likelyFrom: number,
): Variable[] {
  const starts = new Set(variables.map(({ start }) => start));
  return [...byteString(bytes).matchAll(LONG_STRING)].flatMap(({ 0: text, index }) => {
    const [first, end] = [base + index, base + index + text.length];
    if (starts.has(first) || !(starts.has(end + 1) || (end >= likelyFrom && /[A-Z_]{2}=/.test(text)))) return [];
    const afterEquals = text.indexOf('=') + 1 || text.length;
    const filling = [...text.slice(0, afterEquals).matchAll(FILLING)].at(-1);
    const afterFilling = filling ? text.length - text.slice(filling.index).replace(/^(.)\1*/s, '').length : afterEquals;
    // What stands before the `=` is a name only if it looks like one.
    const isNamed = /^[A-Z\d_]*=$/.test(text.slice(afterFilling, afterEquals));
    const start = first + (isNamed ? afterEquals : afterFilling);
    return start < end ? { name: '', start, valueStart: start, end } : [];
  });
}

export function valueText(bytes: Uint8Array, { isWide }: Variable): string {
  return byteString(isWide ? new TextEncoder().encode(utf16.decode(bytes)) : bytes);
}
