/** Regular expressions, run over bytes as if each were one character. Their matches do not overlap. */
import { messageOf, Refusal } from '../../bytes/refusal';
import { byteString, decodeText } from '../../bytes/text';
import type { Finder } from './finder';

const REACH = 4096;
/** In characters. A longer string is listed in pieces. */
const LONGEST_STRING = 1000;

function finderOf(expression: RegExp, isWanted: (match: Uint8Array) => boolean = () => true): Finder {
  return {
    reach: REACH,
    find(bytes, { from, to }, report) {
      const text = byteString(bytes);
      let end = from;
      expression.lastIndex = from;
      for (let match = expression.exec(text); match && match.index < to; match = expression.exec(text)) {
        const length = Math.min(match[0].length, REACH);
        if (length > 0 && isWanted(bytes.subarray(match.index, match.index + length))) report(match.index, length);
        end = match.index + Math.max(1, length);
        expression.lastIndex = end;
      }
      return end;
    },
  };
}

export function regexFinder(text: string, ignoresCase: boolean): Finder {
  const asBytes = (character: string): string => byteString(new TextEncoder().encode(character));
  const source = text.replace(/\\[ -~]|\[(?:\\.|[^\]\\])*\]|\P{ASCII}/gu, (part) => {
    if (!/\P{ASCII}/u.test(part)) return part;
    if (part.startsWith('['))
      throw new Refusal(
        `${part} matches one byte, and so cannot hold a character that takes several. Write (é|è) instead.`,
      );
    const cases = ignoresCase ? [part, part.toLowerCase(), part.toUpperCase()] : [part];
    return `(?:${[...new Set(cases)].map(asBytes).join('|')})`;
  });
  try {
    return finderOf(new RegExp(source, ignoresCase ? 'gi' : 'g'));
  } catch (error) {
    throw new Refusal(`That is not a regular expression: ${messageOf(error).replace(/.*: /s, '').toLowerCase()}.`);
  }
}

/** The text of a match, in whichever encoding it looks to be. */
export function matchedText(bytes: Uint8Array): string {
  const zeros = [0, 1].map((side) => bytes.filter((byte, index) => byte === 0 && index % 2 === side).length);
  const zeroSide =
    bytes.length % 2 === 0 ? zeros.findIndex((count, side) => count >= bytes.length / 4 && zeros[1 - side] === 0) : -1;
  return zeroSide < 0 ? decodeText(bytes) : new TextDecoder(zeroSide === 1 ? 'utf-16le' : 'utf-16be').decode(bytes);
}

/** Printable UTF-8, and ASCII in UTF-16. */
export function stringFinder(filter: string, shortest: number, littleEndian: boolean): Finder {
  const [ascii, more] = ['[\\t -~]', '[\\x80-\\xbf]'];
  const narrow = `${ascii}|[\\xc3-\\xdf]${more}|[\\xe1-\\xec]${more}{2}|\\xf0\\x9f${more}{2}`;
  const wide = littleEndian ? `${ascii}\\0` : `\\0${ascii}`;
  const count = `{${shortest},${LONGEST_STRING}}`;
  const folded = (text: string): string => text.normalize().toLowerCase();
  const wanted = folded(filter);
  const contains = (match: Uint8Array): boolean => folded(matchedText(match)).includes(wanted);
  return finderOf(new RegExp(`(?:${narrow})${count}|(?:${wide})${count}`, 'g'), filter === '' ? undefined : contains);
}
