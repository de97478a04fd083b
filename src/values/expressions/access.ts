/** `*`, `.`, `->`, `[]` and `@`, which see through smart pointers and into containers. */
import { unlessDamaged } from '../../bytes/cursor';
import { Refusal } from '../../bytes/refusal';
import { childrenOf } from '../describe';
import { withDynamicType } from '../dynamic-type';
import { activeVariant } from '../records';
import { typeName } from '../type-names';
import { arrayOf } from '../types';
import type { Value } from '../value';
import { viewOf } from '../view-of';
import { typeOfWords } from './built-in-types';
import { staticMember } from './names';
import { constant, integerOf, referent } from './operators';

const MAX_KEYS_TRIED = 1_000_000;
const MAX_WRAPPERS = 8;

const nameOfType = ({ scope, type }: Value): string => typeName(scope, type);

/** What it points at or wraps, if anything. */
function inner(value: Value): Value | undefined {
  const { plain } = value;
  if (plain.kind === 'pointer') return value.target();
  if (plain.kind !== 'record') return undefined;
  const view = viewOf(value);
  if (view.scalar === '0x0' && !view.target) throw new Refusal(`That ${nameOfType(value)} is null.`);
  return view.target?.() ?? view.actual;
}

export function dereferenced(given: Value): Value {
  const value = referent(given);
  const { plain, scope } = value;
  if (plain.kind === 'array') return value.element(0);
  if (plain.kind === 'function') return value;
  // As in GDB, a number is the address of a word.
  if (plain.kind === 'base' || plain.kind === 'enum')
    return value.at(integerOf(value), typeOfWords(scope.core, ['long']));
  const view = plain.kind === 'record' ? viewOf(value) : undefined;
  const [only, another] = view && view.length === undefined && view.text ? childrenOf(value, view, 0, 2) : [];
  const target = inner(value) ?? (another ? undefined : only?.value);
  if (!target) throw new Refusal(`A value of type ${nameOfType(value)} is not a pointer.`);
  if (target.plain.kind === 'void') throw new Refusal('A void pointer needs a cast, such as *(long *).');
  return withDynamicType(target);
}

function ownMember(object: Value, name: string): Value | undefined {
  const { plain } = object;
  if (plain.kind !== 'record') return undefined;
  const variants = plain.variants();
  const variant = variants && activeVariant(object, variants);
  if (variant) return variant.name === name ? variant.value : ownMember(variant.value, name);
  const view = (): Value | undefined => {
    const shown = viewOf(object);
    return shown.length === undefined
      ? childrenOf(object, shown, 0, 64).find((child) => child.name === name)?.value
      : undefined;
  };
  const field = /^\d+$/.test(name) ? `__${name}` : name;
  return object.find(field) ?? withDynamicType(object).find(name) ?? staticMember(object, name) ?? view();
}

/** As in GDB, `.` and `->` are the same, but `->` prefers what a smart pointer leads to. */
export function memberOf(given: Value, name: string, isArrow: boolean): Value {
  const start = referent(given);
  let [object, last] = [isArrow && start.plain.kind === 'record' ? (inner(start) ?? start) : start, start];
  for (let hops = 0; hops < MAX_WRAPPERS; hops++) {
    const found = ownMember(object, name);
    if (found) return found;
    last = object;
    const next = object.plain.kind === 'array' ? object.element(0) : inner(object);
    if (!next) break;
    object = next;
  }
  const { plain } = last;
  const why =
    plain.kind === 'record' && plain.isDeclaration ? 'is only declared in the files at hand, so it has' : 'has';
  throw new Refusal(`${nameOfType(last)} ${why} no member ${name}.`);
}

/** @param key A string, for a map that is indexed by one. */
export function elementOf(given: Value, key: Value | string, depth = 0): Value {
  const value = referent(given);
  const { plain, scope } = value;
  const view = plain.kind === 'record' || plain.language === 'rust' ? viewOf(value) : undefined;
  if (view?.unavailable) return value;
  const [first] = view ? childrenOf(value, view, 0, 1) : [];
  if (view && (first?.key || typeof key === 'string')) {
    const wanted = typeof key === 'string' ? { string: { text: key }, scalar: undefined } : viewOf(key);
    const isIt = (own: Value): boolean => {
      const { string, scalar } = viewOf(own);
      return wanted.string ? string?.text === wanted.string.text : scalar !== undefined && scalar === wanted.scalar;
    };
    const found = unlessDamaged(() => {
      let tried = 0;
      for (const child of view.children?.(0) ?? []) {
        if (child.key && isIt(child.key)) return child.value;
        if (++tried > MAX_KEYS_TRIED) break;
      }
      return undefined;
    });
    if (found) return found;
    throw new Refusal('The map has no such key.');
  }
  if (typeof key === 'string') throw new Refusal('Only a map is indexed by a string.');
  const index = integerOf(key);
  const { address, byteLength } = view?.string ?? {};
  const length = view?.length ?? (byteLength === undefined ? undefined : BigInt(byteLength));
  if (view && length !== undefined) {
    if (index < 0n || index >= length) throw new Refusal(`Index ${index} is outside its ${length} elements.`);
    const [child] = childrenOf(value, view, Number(index), 1);
    if (child) return child.value;
    if (address !== undefined) return value.at(address + index, typeOfWords(scope.core, ['char']));
  }
  const isPointer = plain.kind === 'pointer' && !(plain.language === 'rust' && value.target().plain.kind !== 'base');
  if (plain.kind === 'array' || isPointer) return value.element(index);
  const wrapped = depth < MAX_WRAPPERS ? inner(value) : undefined;
  if (!wrapped) throw new Refusal(`A value of type ${nameOfType(value)} cannot be indexed.`);
  const isContainer = wrapped.plain.kind === 'array' || plain.language === 'rust';
  return isContainer
    ? elementOf(wrapped, constant(scope, key.type, index), depth + 1)
    : wrapped.as(wrapped.type, index * wrapped.size);
}

export function repeated(given: Value, count: Value): Value {
  const [first, length] = [referent(given), integerOf(count)];
  if (length <= 0n) throw new Refusal('The count after "@" must be above 0.');
  if (first.address === undefined) throw new Refusal('Only a value in memory can stand before "@".');
  return first.as(arrayOf(first.type, length));
}
