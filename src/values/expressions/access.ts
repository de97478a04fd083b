/** `*`, `.`, `->`, `[]` and `@`, which see through smart pointers and into containers. */
import { Refusal } from '../../bytes/refusal';
import { childrenOf } from '../describe';
import { withDynamicType } from '../dynamic-type';
import { activeVariant } from '../records';
import { typeName } from '../type-names';
import { arrayOf } from '../types';
import type { Value } from '../value';
import type { View } from '../view';
import { soundView, viewOf } from '../view-of';
import { typeOfWords } from './built-in-types';
import { valueAtKey } from './keys';
import { staticMember } from './names';
import { integerOf, referent } from './operators';

const MAX_WRAPPERS = 16;

const nameOfType = ({ scope, type }: Value): string => typeName(scope, type);
const isRust = ({ plain }: Value): boolean => plain.language === 'rust';

/** What it points at or wraps, if anything: an optional and an enum's variant may wrap one value too. */
function inner(value: Value): Value | undefined {
  const { plain } = value;
  if (plain.kind === 'pointer') return value.target();
  if (plain.kind !== 'record' || plain.isDeclaration) return undefined;
  const { isPrinted, variant } = viewOf(value);
  if (!isPrinted && !variant) return undefined;
  const view = soundView(value);
  if (view.target) return view.target();
  const emptiness = view.emptiness ?? (variant === 'None' ? 'is None' : undefined);
  if (emptiness && !view.actual) throw new Refusal(`That ${nameOfType(value)} ${emptiness}.`);
  const [only, another] = view.brackets === '()' && view.length === undefined ? childrenOf(value, view, 0, 2) : [];
  return view.actual ?? (another ? undefined : only?.value);
}

export function dereferenced(given: Value): Value {
  const value = referent(given);
  const { plain, scope } = value;
  if (plain.kind === 'array') return value.element(0);
  if (plain.kind === 'function') return value;
  // As in GDB, a number is the address of a word.
  if (plain.kind === 'base' || plain.kind === 'enum')
    return value.at(integerOf(value), typeOfWords(scope.core, ['long']));
  const target = inner(value);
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
  const isNumber = /^\d+$/.test(name);
  const shown = (): Value | undefined => {
    const view = viewOf(object);
    if (!view.isPrinted || view.actual) return undefined;
    if (view.length === undefined) return childrenOf(object, view, 0, 2).find((child) => child.name === name)?.value;
    return isNumber && view.brackets === '()' ? elementIn(object, view, BigInt(name)) : undefined;
  };
  const own = object.find(isNumber ? `__${name}` : name);
  return own ?? withDynamicType(object).find(name) ?? staticMember(object, name) ?? shown();
}

/** The library's fields have common names like `value` and `data`, and those of what it wraps come first. */
function isRustWrapper(value: Value): boolean {
  const view = isRust(value) && value.plain.kind === 'record' ? viewOf(value) : undefined;
  return Boolean(view?.isPrinted && (view.actual ?? view.target));
}

/** As in GDB, `.` and `->` are the same, but `->` prefers what a smart pointer leads to. */
export function memberOf(given: Value, name: string, isArrow: boolean): Value {
  const start = referent(given);
  let object = isArrow && start.plain.kind === 'record' ? (inner(start) ?? start) : start;
  let ofWrapper: Value | undefined;
  for (let hops = 0; hops < MAX_WRAPPERS; hops++) {
    const found = ownMember(object, name);
    if (found && !isRustWrapper(object)) return found;
    ofWrapper ??= found;
    const next = object.plain.kind === 'array' && !isRust(object) ? object.element(0) : inner(object);
    if (!next) break;
    object = next;
  }
  if (ofWrapper) return ofWrapper;
  const { plain } = object;
  const why =
    plain.kind === 'record' && plain.isDeclaration ? 'is only declared in the files at hand, so it has' : 'has';
  throw new Refusal(`${nameOfType(object)} ${why} no member ${name}.`);
}

function elementIn(container: Value, view: View, index: bigint): Value {
  const { length, at } = view;
  const isInside = index >= 0n && (length === undefined || index < length);
  const element = isInside ? (at?.(index) ?? childrenOf(container, view, Number(index), 1)[0]?.value) : undefined;
  if (!element) throw new Refusal(`Index ${index} is outside its ${length === undefined ? '' : `${length} `}elements.`);
  return element;
}

/** Rust's references and boxes stand for what they lead to. Other pointers lead to the first of many. */
const isStepped = (value: Value): boolean =>
  !isRust(value) || (value.plain.kind === 'pointer' && !/^(&|alloc::)/.test(value.plain.name ?? ''));

/** The string, sequence or map that a value is, or that its wrappers lead to. */
function containerIn(given: Value): { value: Value; view?: View } {
  let value = referent(given);
  for (let hops = 0; hops < MAX_WRAPPERS; hops++) {
    const { kind } = value.plain;
    if (kind !== 'record' && isStepped(value)) break;
    const view = kind === 'pointer' ? {} : soundView(value);
    if (view.length !== undefined || view.isMap !== undefined) return { value, view };
    const next = inner(value);
    if (!next) break;
    // So `unique_ptr<int[]>` is indexed as the pointer that it holds.
    if (view.target && !isRust(value)) return { value: next.as(arrayOf(next.type, 0n)) };
    value = next;
  }
  return { value };
}

/** For `size()` and `len()`. */
export function lengthOf(value: Value): bigint | undefined {
  const { length, string } = containerIn(value).view ?? soundView(value);
  return length ?? (string?.byteLength === undefined || string.isCut ? undefined : BigInt(string.byteLength));
}

/** @param key A string, for a map that is indexed by one. */
export function elementOf(given: Value, key: Value | string): Value {
  const { value, view } = containerIn(given);
  if (view?.isMap) return valueAtKey(view, key);
  if (typeof key === 'string') throw new Refusal('Only a map is indexed by a string.');
  if (view) return elementIn(value, view, integerOf(key));
  if (value.plain.kind === 'array' || value.plain.kind === 'pointer') return value.element(integerOf(key));
  throw new Refusal(`A value of type ${nameOfType(value)} cannot be indexed.`);
}

export function repeated(given: Value, count: Value): Value {
  const [first, length] = [referent(given), integerOf(count)];
  if (length <= 0n) throw new Refusal('The count after "@" must be above 0.');
  if (first.address === undefined) throw new Refusal('Only a value in memory can stand before "@".');
  return first.as(arrayOf(first.type, length));
}
