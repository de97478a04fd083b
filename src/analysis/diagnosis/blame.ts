/** Which part of a traced value is the bad one, and the words for it. */
import { unlessDamaged } from '../../bytes/cursor';
import type { Core } from '../../model/core';
import { asAddress } from '../../model/cpu';
import type { Variable } from '../../model/debug-info';
import { countOf } from '../../values/types';
import { bitsOf, type Origin, type Term } from '../trace/origin';
import { expressionOf, isSmartPointer, type Path } from '../trace/paths';
import { isRefused } from './access';
import { addressSpan, type Phrase, type Span, say } from './phrase';

export type Use = 'address' | 'target' | 'divisor';

export interface Blame {
  /** Like "`order->buyer` is null". */
  readonly claim: Phrase;
  /** Follows the kind of fault. */
  readonly remark?: Phrase;
  /** What can follow "came from". */
  readonly source?: Phrase;
  readonly expression?: string;
  /** Set when it is a whole argument or local, whose value came from somewhere else. */
  readonly variable?: Variable;
  readonly isUnchecked?: boolean;
  readonly isNull?: boolean;
  /** Set when it makes sense only in the function that faulted. */
  readonly isLocal?: boolean;
}

const code = (text: string): Span => ({ text, style: 'code' });

function about(path: Path, state: Phrase, subject: Phrase = [code(expressionOf(path))]): Blame {
  const { root, isRecovered, inside } = path;
  const expression = expressionOf(path);
  return {
    claim: say`${subject} is ${state}`,
    source: subject,
    expression,
    variable: expression === root.name && root.kind !== 'global' && !inside ? root : undefined,
    isUnchecked: isRecovered,
    isNull: bitsOf(path) === 0n,
  };
}

function pointerState(core: Core, bits: bigint, use: Use): Phrase | undefined {
  const address = asAddress(core.cpu, core.abi.wordSize, bits);
  if (bits === 0n) return say`null`;
  return use === 'target' || isRefused(core, { address, isWrite: true }) ? [addressSpan(core, bits)] : undefined;
}

function pointerBlame(core: Core, path: Path, use: Use): Blame | undefined {
  const { inside, value } = path;
  const bits = bitsOf(path);
  const state = bits === undefined ? undefined : pointerState(core, bits, use);
  if (!state) return undefined;
  const name = code(expressionOf(path));
  if (inside === 'vtable') return about(path, state, say`the vtable pointer of ${name}`);
  if (inside && !isSmartPointer(path))
    return bits === 0n && inside.view.length === 0n ? about(path, say`empty`) : undefined;
  const isReference = value.plain.kind === 'pointer' && value.plain.mark !== '*';
  return about(path, state, isReference ? say`the address of ${name}` : undefined);
}

/** Null and wild pointers are told by their values, and so an index is to blame only where its array is sound. */
function indexBlame(array: Path, terms: readonly Term[]): Blame | undefined {
  const [only, another] = terms;
  const index = only?.paths.find(({ value, inside }) => value.plain.kind === 'base' && !inside);
  const bits = index && bitsOf(index);
  if (!index || another || bits === undefined || array.inside === 'vtable') return undefined;
  const { plain, scope } = array.value;
  const length = array.inside?.view.length ?? (plain.kind === 'array' ? countOf(scope, plain) : undefined);
  if (bits >= 0n && bits < (length ?? 1n)) return undefined;
  const size = length ? `, which has ${length} element${length === 1n ? '' : 's'}` : '';
  const blame = about(index, say`${String(bits)}`);
  const remark = say`, far outside ${code(expressionOf(array))}${size}`;
  return {
    ...blame,
    claim: say`the index ${blame.claim}`,
    remark,
    isLocal: true,
    variable: undefined,
    source: undefined,
  };
}

function divisorBlame({ terms, offset, isWhole }: Origin): Blame | undefined {
  const parts = [...terms]
    .sort((a, b) => Number(b.scale - a.scale))
    .flatMap(({ paths, scale }) => {
      const path = paths.find(({ inside, value }) => !inside && value.plain.kind !== 'pointer');
      return path && scale * scale === 1n ? { path, sign: scale > 0n ? '+' : '-' } : [];
    });
  const [first] = parts;
  if (!first || !isWhole || parts.length < terms.length) return undefined;
  if (parts.length === 1 && offset === 0n) return bitsOf(first.path) === 0n ? about(first.path, say`0`) : undefined;
  const total = parts.reduce(
    (sum, { path, sign }) => sum + (bitsOf(path) ?? 1n << 64n) * (sign === '+' ? 1n : -1n),
    offset,
  );
  if (total !== 0n) return undefined;
  const words = parts
    .map(({ path, sign }) => `${sign} ${expressionOf(path)}`)
    .join(' ')
    .replace(/^\+ /, '');
  const expression = offset === 0n ? words : `${words} ${offset > 0n ? `+ ${offset}` : `- ${-offset}`}`;
  return {
    claim: say`${code(expression)} is 0`,
    isLocal: true,
    source: [code(expression)],
    expression,
    isUnchecked: parts.some(({ path }) => path.isRecovered),
  };
}

function resultBlame(core: Core, { returnedBy, bits, offset }: Origin, use: Use): Blame | undefined {
  if (!returnedBy || bits === undefined) return undefined;
  const result = BigInt.asUintN(use === 'divisor' ? 32 : core.abi.wordSize * 8, bits - offset);
  const state =
    use === 'divisor' ? (result === 0n && offset === 0n ? say`0` : undefined) : pointerState(core, result, use);
  const name: Span = { text: returnedBy, style: 'name' };
  return state && { claim: say`${name} returned ${state}`, source: say`a call of ${name}` };
}

/** @param atOffset The variable that lies where the origin's constant part leads. */
export function blameOf(core: Core, origin: Origin, use: Use, atOffset: Path | undefined): Blame | undefined {
  if (origin.terms.length === 0) return resultBlame(core, origin, use);
  if (use === 'divisor') return divisorBlame(origin);
  const isPointer = ({ value }: Path): boolean => value.plain.kind === 'pointer';
  const [base, another] = origin.terms.filter(({ paths, scale }) => scale === 1n && paths.some(isPointer));
  const others = origin.terms.filter((term) => term !== base);
  if (another || others.some(({ paths }) => paths.some(isPointer))) return undefined;
  if (!base) return origin.isWhole && atOffset?.value.plain.kind === 'array' ? indexBlame(atOffset, others) : undefined;
  if (use === 'target' && (!origin.isWhole || others.length > 0 || origin.offset !== 0n)) return undefined;
  const pointers = base.paths.filter(isPointer);
  const blame = pointers.map((path) => unlessDamaged(() => pointerBlame(core, path, use))).find(Boolean);
  const [array] = pointers;
  const address = array && bitsOf(array);
  const isSound = address !== undefined && core.memory.regionAt(address) !== undefined;
  const isFar = origin.bits !== undefined && !core.memory.regionAt(asAddress(core.cpu, core.abi.wordSize, origin.bits));
  // A constant table is read-only, which is not why a read far beyond it failed.
  if (isSound && isFar) return array && origin.isWhole ? indexBlame(array, others) : undefined;
  return blame;
}
