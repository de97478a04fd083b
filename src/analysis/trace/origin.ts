/** What a value was made of, and the arithmetic on that. */
import { unlessDamaged } from '../../bytes/cursor';
import { Value } from '../../values/value';
import { expressionOf, type Path } from './paths';

export interface Term {
  /** Names for one value. */
  readonly paths: readonly Path[];
  readonly scale: bigint;
}

export interface Origin {
  readonly terms: readonly Term[];
  readonly offset: bigint;
  /** Set when the terms and the offset are all of it. */
  readonly isWhole: boolean;
  /** Its value, of which the low `width` bits count. */
  readonly bits?: bigint;
  readonly width: number;
  /** Set when it is made from what it was in the loop's previous round. */
  readonly isCarried?: boolean;
  /** The function whose result it is, plus `offset`. */
  readonly returnedBy?: string;
}

export const UNTRACED: Origin = { terms: [], offset: 0n, isWhole: false, width: 64 };

export function constant(bits: bigint): Origin {
  return { ...UNTRACED, offset: bits, bits, isWhole: true };
}

export function bitsOf({ value }: Path): bigint | undefined {
  return unlessDamaged(() => value.integer());
}

export function agrees({ bits, width }: Pick<Origin, 'bits' | 'width'>, known: bigint | undefined): boolean {
  return bits === undefined || known === undefined || BigInt.asUintN(width, bits - known) === 0n;
}

const widthOf = ({ value }: Path): number => Number(unlessDamaged(() => value.size) ?? 8n) * 8;

function withBits(path: Path, number: bigint): Path {
  const { scope, type } = path.value;
  return {
    ...path,
    value: new Value(scope, type, { pieces: [{ source: { number }, bits: widthOf(path) }], firstBit: 0 }),
  };
}

/**
 * The paths that still have the value that the code had. One that is optimised out takes it from the register.
 * If none does, the result does not agree with `known`.
 */
export function named(all: readonly Path[], known: bigint | undefined): Origin | undefined {
  const fitting = all.filter((path) => agrees({ bits: bitsOf(path), width: widthOf(path) }, known));
  const present = fitting.filter((path) => bitsOf(path) !== undefined);
  const recovered = fitting.flatMap((path) =>
    present.includes(path) ? [] : known === undefined ? path : { ...withBits(path, known), isRecovered: true },
  );
  const paths = [...present, ...recovered];
  const first = paths[0] ?? all[0];
  const terms = paths.length > 0 ? [{ paths, scale: 1n }] : [];
  return first && { terms, offset: 0n, isWhole: terms.length > 0, bits: bitsOf(first), width: widthOf(first) };
}

export function added(sum: Origin, part: Origin, scale: bigint): Origin {
  const isConstant = sum.isWhole && sum.terms.length === 0;
  return {
    terms: [...sum.terms, ...part.terms.map((term) => ({ ...term, scale: term.scale * scale }))],
    offset: sum.offset + part.offset * scale,
    isWhole: sum.isWhole && part.isWhole,
    bits: sum.bits === undefined || part.bits === undefined ? undefined : sum.bits + part.bits * scale,
    width: Math.min(sum.width, part.width),
    isCarried: sum.isCarried || part.isCarried,
    returnedBy: isConstant && scale === 1n ? part.returnedBy : undefined,
  };
}

/** What two ways to a point have in common. */
function common(one: Origin, other: Origin): Origin {
  const terms = one.terms.flatMap(({ paths, scale }) => {
    const rivals = other.terms.flatMap((term) => (term.scale === scale ? term.paths.map(expressionOf) : []));
    const shared = paths.filter((path) => rivals.includes(expressionOf(path)));
    return shared.length > 0 ? { paths: shared, scale } : [];
  });
  const isSame = one.offset === other.offset && terms.length === Math.max(one.terms.length, other.terms.length);
  return {
    terms,
    offset: isSame ? one.offset : 0n,
    isWhole: isSame && one.isWhole && other.isWhole,
    bits: one.bits === other.bits ? one.bits : undefined,
    width: Math.min(one.width, other.width),
    returnedBy: isSame && one.returnedBy === other.returnedBy ? one.returnedBy : undefined,
  };
}

/** Of all the ways to a point. One that gives another value than the register holds was not taken. */
export function merged(ways: readonly Origin[], known: bigint | undefined): Origin {
  const starts = ways.filter(({ isCarried }) => !isCarried);
  const isLoop = starts.length < ways.length;
  const [first, ...others] = isLoop ? starts : starts.filter((way) => agrees(way, known));
  if (!first) return { ...UNTRACED, bits: known, isCarried: isLoop };
  const origin = others.reduce(common, first);
  if (isLoop) return { ...origin, isWhole: false, bits: known, width: 64, returnedBy: undefined };
  return known === undefined ? origin : { ...origin, bits: known, width: 64 };
}
