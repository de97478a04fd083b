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
const ANY_NAME = /^[A-Za-z_][\w.%()-]*$/;
/** On a big-endian machine, the last byte of a heap block's size comes right before its text. */
const USUAL_NAME = /^.?([A-Z_][A-Z\d_]+|[a-z]+_proxy)$/s;
/** The six bytes of a pointer can spell anything. */
const SHORTEST_ALONE = 7;
const CHECKED_AS_TEXT = 12;

const utf16 = new TextDecoder('utf-16le', { ignoreBOM: true });

function variablesInText(text: string, likelyFrom: number, isText: (start: number, end: number) => boolean) {
  const found: Variable[] = [];
  let [block, isSure] = [[] as Variable[], false];
  function endBlock(): void {
    if (isSure) for (const variable of block) found.push(variable);
    [block, isSure] = [[], false];
  }
  for (const { 0: whole, 1: written = '', index: start } of text.matchAll(ASSIGNMENT)) {
    const usual = USUAL_NAME.exec(written)?.[1];
    const name = ANY_NAME.test(written) ? written : usual;
    if (name === undefined) continue;
    const [valueStart, end] = [start + written.length + 1, start + whole.length];
    if (block.at(-1)?.end !== start - 1) endBlock();
    block.push({ name, start: valueStart - name.length - 1, valueStart, end });
    isSure ||=
      (usual !== undefined || start >= likelyFrom) &&
      text[valueStart] !== '=' &&
      (whole.length >= SHORTEST_ALONE || block.length > 1) &&
      isText(valueStart, Math.min(end, valueStart + CHECKED_AS_TEXT));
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

export function valueText(bytes: Uint8Array, { isWide }: Variable): string {
  return byteString(isWide ? new TextEncoder().encode(utf16.decode(bytes)) : bytes);
}
