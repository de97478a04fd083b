import { unlessDamaged } from '../bytes/cursor';
import { hex } from '../bytes/notation';
import { Unavailable } from '../model/debug-info';
import type { ArrayType } from '../model/types';
import { withDynamicType } from './dynamic-type';
import { printed } from './printers';
import { recordView } from './records';
import { baseView, enumView, pointerView, symbolNote } from './scalars';
import { characterSize, type Text, textFrom } from './strings';
import { countOf, unaliased } from './types';
import { asUnavailable, type Value } from './value';
import { indexed, type View } from './view';

const MAX_WRAPPERS = 16;
const BINARY_REACH = 256;
const ABSENCES = { 'optimized-out': 'optimized out', 'not-in-core': 'not in the core', damaged: 'damaged' };

/** Bytes that go on after a zero are data, of which a string would show only the start. */
function isBinary(value: Value, type: ArrayType, { byteLength = 0 }: Text, count: bigint): boolean {
  if (!/^(un)?signed char$/.test(unaliased(type.element()).name ?? '')) return false;
  const end = Math.min(Number(count), byteLength + BINARY_REACH);
  for (let at = byteLength; at < end; at++) if (unlessDamaged(() => value.element(at).bits())) return true;
  return false;
}

function arrayView(value: Value, type: ArrayType): View {
  const [count, { address }] = [unlessDamaged(() => countOf(value.scope, type)), value];
  const isText = characterSize(type.element()) !== undefined;
  // A flexible member's length is known only to the program, and a variable one may be optimised out.
  if (!count && address !== undefined && (count === undefined || isText))
    return {
      text: hex(address),
      string: isText ? textFrom(value.element(0)) : undefined,
      target: () => value.element(0),
    };
  const elements = indexed(count ?? 0n, (index) => value.element(index));
  if (!isText) return { ...elements, brackets: type.language === 'rust' ? '[]' : '{}' };
  try {
    const string = textFrom(value.element(0), undefined, count);
    return isBinary(value, type, string, count ?? 0n) ? elements : { ...elements, brackets: undefined, string };
  } catch (error) {
    // Some of its characters may still be there.
    asUnavailable(error);
    return elements;
  }
}

/** So that a wild pointer's object is one failure, and not one for each member. */
function checkPresent(value: Value): void {
  const { source, offset = 0 } = value.source ?? {};
  if (source && 'missing' in source) throw source.missing;
  const isAggregate = value.plain.kind === 'record' || value.plain.kind === 'array';
  if (source && 'address' in source && isAggregate && unlessDamaged(() => value.size) !== 0n)
    value.scope.machine.read(source.address + BigInt(offset), 1);
}

function printedView(value: Value, depth: number): View | undefined {
  try {
    const view = printed(value);
    if (!view?.actual) return view && { ...view, isPrinted: true };
    const inner = ownView(view.actual, false, depth + 1);
    const text = [view.text, inner.text].filter(Boolean).join(' ') || undefined;
    return { actual: view.actual, ...inner, text, isPrinted: true };
  } catch (error) {
    return { ...failedView(error), isPrinted: true };
  }
}

function ownView(value: Value, isRaw: boolean, depth = 0): View {
  if (depth > MAX_WRAPPERS) throw new Unavailable('damaged', 'damaged type');
  checkPresent(value);
  const { plain } = value;
  const pretty = isRaw ? undefined : printedView(value, depth);
  if (pretty) return pretty;
  switch (plain.kind) {
    case 'base':
      return baseView(value, plain);
    case 'enum':
      return enumView(value, plain);
    case 'array':
      return arrayView(value, plain);
    case 'record':
      return recordView(value, plain, isRaw);
    case 'pointer': {
      if (plain.mark === '*') return pointerView(value, plain);
      const actual = withDynamicType(value.target());
      try {
        return { ...ownView(actual, isRaw, depth + 1), actual };
      } catch (error) {
        return { ...failedView(error), actual };
      }
    }
    case 'function': {
      const { address = 0n } = value;
      return { text: `${hex(address)}${symbolNote(value.scope.core, address)}` };
    }
    case 'void':
      return { text: 'void' };
    default:
      throw new Unavailable('damaged', 'damaged type');
  }
}

export function failedView(error: unknown): View {
  const { reason, detail } = asUnavailable(error);
  return { unavailable: reason, text: `<${detail ?? ABSENCES[reason]}>` };
}

/** It does not throw: what cannot be read says why. `isRaw` shows a container's own members. */
export function viewOf(value: Value, isRaw = false): View {
  try {
    return ownView(value, isRaw);
  } catch (error) {
    return failedView(error);
  }
}

/** For what cannot go on without the value: it throws `Unavailable` instead. */
export function soundView(value: Value): View {
  const view = viewOf(value);
  if (view.unavailable && !view.target) throw new Unavailable(view.unavailable, /<(.*)>$/.exec(view.text ?? '')?.[1]);
  return view;
}
