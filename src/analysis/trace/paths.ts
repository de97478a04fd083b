/** Names the scalar at some offset in an object, as the source would: `order->items[3].price`. */

import { unlessDamaged } from '../../bytes/cursor';
import type { Variable } from '../../model/debug-info';
import type { Member } from '../../model/types';
import { childrenOf } from '../../values/describe';
import { withDynamicType } from '../../values/dynamic-type';
import { printed } from '../../values/printers';
import { countOf, sizeOf } from '../../values/types';
import type { Value } from '../../values/value';
import type { View } from '../../values/view';

export interface Path {
  /** An expression. */
  readonly text: string;
  readonly value: Value;
  readonly root: Variable;
  /** Set when `text` is a pointer to the value. */
  readonly isPointee?: boolean;
  /** Set when the value is a register's, since its own place is lost. */
  readonly isRecovered?: boolean;
  /** Set when `value` is a private part of what `text` names: a container, a smart pointer or a class with a vtable. */
  readonly inside?: { readonly owner: Value; readonly view: View } | 'vtable';
}

const LIBRARY = /^(std|__gnu_cxx)::/;
const MAX_DEPTH = 32;
const MAX_CHILDREN_TRIED = 2000;

export function expressionOf({ text, isPointee }: Path): string {
  return isPointee ? `*${text}` : text;
}

function operand(path: Path): string {
  return path.isPointee ? `(*${path.text})` : path.text;
}

function withMember(path: Path, { name }: Member, value: Value): Path {
  if (!name || path.inside) return { ...path, value };
  if (name.startsWith('_vptr')) return { ...path, value, inside: 'vtable' };
  const isRust = path.value.plain.language === 'rust';
  const own = isRust ? name.replace(/^__(?=\d+$)/, '') : name;
  return { root: path.root, value, text: `${path.text}${path.isPointee && !isRust ? '->' : '.'}${own}` };
}

function inRecord(path: Path, members: readonly Member[], offset: bigint, depth: number): Path | undefined {
  // A library's private members mean nothing to the reader.
  const isPrivate = ({ name }: Member): boolean =>
    !path.inside && /^(_[A-Z]|__\D)/.test(name ?? '') && LIBRARY.test(path.value.plain.name ?? '');
  const found = members.flatMap((member) => {
    if (isPrivate(member)) return [];
    const part = path.value.part(member);
    const start =
      typeof member.offset === 'number' ? BigInt(member.offset) : (part.address ?? -1n) - (path.value.address ?? 0n);
    // An array that ends a structure is often longer than it is declared.
    const isOpen =
      member === members.at(-1) && part.plain.kind === 'array' && (countOf(part.scope, part.plain) ?? 0n) <= 1n;
    const holds = start >= 0n && start <= offset && !member.bits && (isOpen || offset < start + part.size);
    return (holds && scalarIn(withMember(path, member, part), offset - start, depth + 1)) || [];
  });
  // The code does not show which member of a union it meant.
  const pointers = found.filter(({ value }) => value.plain.kind === 'pointer');
  const [only, another] = pointers.length > 0 ? pointers : found;
  return another && !path.inside ? undefined : only;
}

export function scalarIn(path: Path, offset: bigint, depth = 0): Path | undefined {
  const { value } = path;
  const { plain } = value;
  if (depth > MAX_DEPTH || offset < 0n) return undefined;
  if (plain.kind === 'record') {
    const view = path.inside ? undefined : unlessDamaged(() => printed(value));
    if (!view) return inRecord(path, plain.members(), offset, depth);
    const inner = { ...path, inside: { owner: value, view } };
    const { address } = value;
    return (
      (address !== undefined && inContents(inner, address + offset, depth)) ||
      inRecord(inner, plain.members(), offset, depth)
    );
  }
  if (plain.kind !== 'array') return offset === 0n && plain.kind !== 'void' ? path : undefined;
  const size = sizeOf(value.scope, plain.element()) || 1n;
  const element = value.element(offset / size);
  const named = path.inside
    ? { ...path, value: element }
    : { root: path.root, value: element, text: `${operand(path)}[${offset / size}]` };
  return scalarIn(named, offset % size, depth + 1);
}

/** Among a container's elements or a pair's members, wherever they lie. */
function inContents(path: Path, address: bigint, depth: number): Path | undefined {
  if (typeof path.inside !== 'object') return undefined;
  const { owner, view } = path.inside;
  const [first] = childrenOf(owner, view, 0, 1);
  const start = first?.value.address;
  if (!first || start === undefined) return undefined;
  const guess = (address - start) / (first.value.size || 1n);
  const tries =
    guess > MAX_CHILDREN_TRIED && guess < (view.length ?? 0n) ? childrenOf(owner, view, Number(guess), 1) : [];
  for (const { name, key, value } of [...tries, ...childrenOf(owner, view, 0, MAX_CHILDREN_TRIED)]) {
    const offset = address - (value.address ?? address + 1n);
    if (offset < 0n || offset >= value.size) continue;
    // A key may be a secret, unless it is a number.
    const index = key ? (key.plain.kind === 'base' ? `[${key.integer()}]` : undefined) : /^\[\d+\]$/.exec(name)?.[0];
    const isMember = !key && /^[a-z]\w*$/i.test(name);
    const text = index
      ? `${operand(path)}${index}`
      : isMember
        ? `${path.text}${path.isPointee ? '->' : '.'}${name}`
        : undefined;
    return text === undefined ? undefined : scalarIn({ root: path.root, value, text }, offset, depth + 1);
  }
  return undefined;
}

/** Whether a private part is the pointer that its smart pointer stands for. */
export function isSmartPointer({ inside, value }: Path): boolean {
  if (typeof inside !== 'object' || inside.view.length !== undefined || inside.view.scalar === undefined) return false;
  return /^0x[\da-f]+$/.test(inside.view.scalar) && BigInt(inside.view.scalar) === value.bits();
}

/**
 * What a pointer leads to, `offset` bytes on.
 * @param isIndexed Set when the code works the offset out. A fixed one beyond a structure is more likely a cast.
 */
export function through(pointer: Path, offset: bigint, isIndexed: boolean): Path | undefined {
  const { plain } = pointer.value;
  if (plain.kind !== 'pointer') return undefined;
  const target = pointer.value.target();
  if (pointer.inside && !isSmartPointer(pointer)) return inContents(pointer, (target.address ?? 0n) + offset, 0);
  const { root } = pointer;
  const isReference = plain.mark !== '*';
  const pointee = { root, text: isReference ? expressionOf(pointer) : operand(pointer), isPointee: !isReference };
  const size = target.size || 1n;
  const isRecord = target.plain.kind === 'record';
  const own = offset < size || (isRecord && !isIndexed) ? scalarIn({ ...pointee, value: target }, offset) : undefined;
  if (own && !(isIndexed && own.isPointee)) return own;
  if (isRecord && !isIndexed) {
    const whole = withDynamicType(target);
    const shift = (target.address ?? 0n) - (whole.address ?? 0n);
    return whole === target ? undefined : scalarIn({ ...pointee, value: whole }, offset + shift);
  }
  if (isReference || offset < 0n) return undefined;
  const flexible = isRecord && offset >= size ? scalarIn({ ...pointee, value: target }, offset) : undefined;
  return (
    flexible ??
    scalarIn(
      { root, value: pointer.value.element(offset / size), text: `${pointee.text}[${offset / size}]` },
      offset % size,
    )
  );
}
