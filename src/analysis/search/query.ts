/** From what the user typed to a finder. */
import { bitsOfFloat } from '../../bytes/floats';
import { parseUnsigned } from '../../bytes/notation';
import { Refusal } from '../../bytes/refusal';
import type { Extent } from '../../bytes/sorted';
import type { Abi } from '../../bytes/source';
import { isFloat, type SearchQuery } from '../../model/search';
import { regexFinder, stringFinder } from './expressions';
import type { Finder } from './finder';
import { hexPattern, integerPattern, patternFinder, textPatterns } from './patterns';
import { pointerFinder } from './pointers';

/** What a search must know of the core's CPU. It can be sent to another thread. */
export interface Machine {
  readonly abi: Abi;
  readonly addressBits: bigint;
  /** A PDP-11 keeps the high word of a long first. */
  readonly swapsWords: boolean;
}

const SHORTEST_STRING = 4;

function numberIn(text: string): bigint {
  const value = parseUnsigned(text.trim().replace(/(?<=[\da-f])[_`](?=[\da-f])|(?<=\d),(?=\d{3}\b)/gi, ''));
  if (value === undefined)
    throw new Refusal(`"${text.trim()}" is not a number. Give hex (0x1f), octal (037) or decimal (31).`);
  return value;
}

/** Without a size, both a double and a float, unless a suffix says which. */
function floatFinder({ text, size }: SearchQuery, { abi, swapsWords }: Machine): Finder {
  if (swapsWords) throw new Refusal("This CPU's floats are not IEEE's. Search for their bytes.");
  if (size !== undefined && size < 4) throw new Refusal('A float has 32 or 64 bits.');
  const value = Number.parseFloat(text.replace('−', '-'));
  const isZero = !/^[^e]*[1-9]/i.test(text);
  const fits = (rounded: number): boolean => Number.isFinite(rounded) && (rounded !== 0 || isZero);
  const sizes = ([8, 4] as const).filter(
    (each) => each === (size ?? (/f\s*$/i.test(text) ? 4 : each)) && fits(each === 4 ? Math.fround(value) : value),
  );
  if (sizes.length === 0) throw new Refusal(`${text.trim()} does not fit in a float of ${8 * (size ?? 8)} bits.`);
  return patternFinder(sizes.map((each) => integerPattern(bitsOfFloat(value, each), each, abi.littleEndian)));
}

function numberFinder({ text, size: wanted }: SearchQuery, { abi, swapsWords }: Machine): Finder {
  const size = wanted ?? abi.wordSize;
  const [, sign, digits = ''] = /^\s*([-−]?)(.*)/s.exec(text) ?? [];
  const value = sign ? -numberIn(digits) : numberIn(digits);
  if (value !== (sign ? BigInt.asIntN : BigInt.asUintN)(8 * size, value))
    throw new Refusal(`${text.trim()} does not fit in ${8 * size} bits.`);
  const { places } = integerPattern(value, size, abi.littleEndian);
  return patternFinder([{ places: swapsWords && size === 4 ? [...places.slice(2), ...places.slice(0, 2)] : places }]);
}

/** `ADDRESS`, or `START..END` without its end. */
export function pointerTargetOf(text: string, { wordSize }: Abi): Extent {
  const [, first = '', second] = /^(.*?)(?:\.\.(.*))?$/s.exec(text) ?? [];
  const start = numberIn(first);
  const end = second === undefined ? start + 1n : numberIn(second);
  if (end <= start) throw new Refusal('The end of the range must lie above its start.');
  if (end > 1n << BigInt(8 * wordSize)) throw new Refusal(`This core's addresses have only ${8 * wordSize} bits.`);
  return { start, end };
}

export function finderFor(query: SearchQuery, machine: Machine): Finder {
  const { kind, text, ignoresCase = false, size } = query;
  const { abi, addressBits } = machine;
  if (kind === 'strings') return stringFinder(text, size ?? SHORTEST_STRING, abi.littleEndian);
  if (text === '') throw new Refusal('There is nothing to search for.');
  if (kind === 'regex') return regexFinder(text, ignoresCase);
  if (kind === 'number') return (isFloat(text) ? floatFinder : numberFinder)(query, machine);
  if (kind === 'pointer') return pointerFinder(pointerTargetOf(text, abi), abi, addressBits);
  return patternFinder(kind === 'hex' ? [hexPattern(text)] : textPatterns(text, ignoresCase, abi.littleEndian));
}
