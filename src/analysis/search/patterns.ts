/** Patterns of a fixed length: text, hex bytes and numbers. Their matches may overlap. */
import { Refusal } from '../../bytes/refusal';
import { viewOf } from '../../bytes/scalars';
import type { Finder } from './finder';

export interface Pattern {
  /** For each place, the bytes that may stand there. */
  readonly places: readonly (readonly number[])[];
  /** For what the places cannot say alone. */
  accepts?(bytes: Uint8Array): boolean;
}

const MAX_LENGTH = 4096;
/** A letter as typed, small and capital. */
const MAX_SURE_CHOICES = 3;
const ANY_BYTE = Array.from({ length: 256 }, (_, byte) => byte);

/** The longest stretch with no wildcard. */
function surestPart(patterns: readonly Pattern[]): { first: number; length: number } {
  const shortest = Math.min(...patterns.map(({ places }) => places.length));
  let best = { first: 0, length: 0 };
  for (let [first, at] = [0, 0]; at < shortest; at++) {
    if (patterns.some(({ places }) => (places[at]?.length ?? 0) > MAX_SURE_CHOICES)) first = at + 1;
    else if (at + 1 - first > best.length) best = { first, length: at + 1 - first };
  }
  return best;
}

function matcherOf({ places, accepts }: Pattern): (bytes: Uint8Array, at: number) => number {
  const { length } = places;
  const allowed = new Uint8Array(256 * length);
  places.forEach((choices, place) => {
    for (const byte of choices) allowed[256 * place + byte] = 1;
  });
  return (bytes, at) => {
    if (at + length > bytes.length) return 0;
    for (let place = 0; place < length; place++) if (!allowed[256 * place + (bytes[at + place] ?? 0)]) return 0;
    return accepts?.(bytes.subarray(at, at + length)) === false ? 0 : length;
  };
}

const hashOf = (bytes: number): number => Math.imul(bytes, 0x9e3779b1) >>> 16;

/** The first of the samples from `start` on whose hash is likely, or that lies too near the end to be read. */
function nextLikely(view: DataView, likely: Uint8Array, mask: number, start: number, stride: number): number {
  const sample = (at: number): number => likely[hashOf(view.getInt32(at, true) & mask)] as number;
  const last = view.byteLength - 4;
  let at = start;
  // With one branch for four samples, the processor works on them together.
  for (; at + 3 * stride <= last; at += 4 * stride)
    if (sample(at) | sample(at + stride) | sample(at + 2 * stride) | sample(at + 3 * stride)) break;
  while (at <= last && !sample(at)) at += stride;
  return at;
}

/** Each way to fill these places, as a little-endian number. */
function fillings(places: Pattern['places']): number[] {
  return places.reduce<number[]>(
    (values, choices, index) =>
      values.flatMap((value) => [...new Set(choices)].map((byte) => value | (byte << (8 * index)))),
    [0],
  );
}

/** A match of n sure bytes holds n − 3 runs of four, so it is enough to look at the data once in every n − 3 bytes. */
export function patternFinder(patterns: readonly Pattern[]): Finder {
  const reach = Math.max(...patterns.map(({ places }) => places.length));
  if (reach > MAX_LENGTH) throw new Refusal(`That is too long to search for: the limit is ${MAX_LENGTH} bytes.`);
  const { first, length } = surestPart(patterns);
  const runLength = Math.max(1, Math.min(4, Math.ceil(length / 2)));
  const stride = Math.max(1, length + 1 - runLength);
  const mask = (-1 >>> (32 - 8 * runLength)) | 0;
  const likely = new Uint8Array(1 << 16);
  for (const { places } of patterns)
    for (let place = first; place < first + stride; place++)
      for (const value of fillings(places.slice(place, place + runLength))) likely[hashOf(value)] = 1;
  const matchers = patterns.map(matcherOf);
  const lead = first + stride - 1;

  return {
    reach,
    find(bytes, { from, to }, report) {
      const view = viewOf(bytes);
      for (let start = from; start < to; start += stride) {
        start = nextLikely(view, likely, mask, start + lead, stride) - lead;
        for (let at = start; at < start + stride && at < to; at++) {
          let found = 0;
          for (const matcher of matchers) found ||= matcher(bytes, at);
          if (found) report(at, found);
        }
      }
      return to;
    },
  };
}

/** Such as `7f 45 4c 46`, `65-6D`, `{0x48,0x8b}` or `e8 ?? ?? 0? 00`. */
export function hexPattern(text: string): Pattern {
  const words = text
    .toLowerCase()
    .replace(/^[^=]*=\s*(?=[{[])|^\s*b(?=['"])/, '')
    .replace(/(?:0x|\\x)([\da-f])(?![\da-f?])/g, ' 0$1')
    .replace(/0x|\\x/g, ' ')
    .split(/[-\s,:;{}[\]'"\u2010-\u2015]+/)
    .filter(Boolean);
  const bad = words.find((word) => !/^(([\da-f?]{2})+|\?)$/.test(word));
  if (bad !== undefined)
    throw new Refusal(`"${bad}" is not hex bytes. Give two digits for each, with ? for any digit: 48 8b ?? 1?`);
  const digits = words.flatMap((word) => word.padEnd(2, '?').match(/../g) ?? []);
  if (digits.every((pair) => pair === '??')) throw new Refusal('Give at least one hex digit.');
  const fits = (digit: string | undefined, value: number): boolean => digit === '?' || digit === value.toString(16);
  return {
    places: digits.map(([high, low]) => ANY_BYTE.filter((byte) => fits(high, byte >> 4) && fits(low, byte & 15))),
  };
}

export function integerPattern(value: bigint, size: number, littleEndian: boolean): Pattern {
  const places = Array.from({ length: size }, (_, index) => [Number((value >> BigInt(8 * index)) & 0xffn)]);
  return { places: littleEndian ? places : places.reverse() };
}

/** In UTF-8 and then UTF-16, with its accents as typed, composed and decomposed. */
export function textPatterns(text: string, ignoresCase: boolean, littleEndian: boolean): Pattern[] {
  const utf8 = (character: string): number[] => [...new TextEncoder().encode(character)];
  const utf16 = (character: string): number[] =>
    character.split('').flatMap((unit) => integerPattern(BigInt(unit.charCodeAt(0)), 2, littleEndian).places.flat());

  function patternOf(form: string, encode: (character: string) => number[]): Pattern {
    const characters = [...form].map((character) => {
      const cases = ignoresCase ? [character, character.toLowerCase(), character.toUpperCase()] : [character];
      return cases
        .filter((each) => [...each].length === 1)
        .map(encode)
        .filter(({ length }) => length === encode(character).length);
    });
    // The bytes of two cases could be mixed into a third character.
    function accepts(bytes: Uint8Array): boolean {
      let at = 0;
      return characters.every((cases) => {
        const start = at;
        at += cases[0]?.length ?? 0;
        return cases.some((encoded) => encoded.every((byte, index) => bytes[start + index] === byte));
      });
    }
    const places = characters.flatMap((cases) =>
      (cases[0] ?? []).map((_, index) => cases.map((encoded) => encoded[index] ?? 0)),
    );
    return { places, accepts: ignoresCase ? accepts : undefined };
  }

  const forms = [...new Set([text, text.normalize('NFC'), text.normalize('NFD')])];
  return [utf8, utf16].flatMap((encode) => forms.map((form) => patternOf(form, encode)));
}
