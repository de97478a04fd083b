/** A value in one line, and as the JSON report has it. */
import { unlessDamaged } from '../bytes/cursor';
import { hex } from '../bytes/notation';
import type { Absence } from '../model/debug-info';
import { VOID } from '../model/types';
import { escaped, MAX_STRING, type Text } from './strings';
import { typeName } from './type-names';
import { asUnavailable, Value } from './value';
import type { Child, View } from './view';
import { viewOf } from './view-of';

/** What must not be shown. */
export interface Mask {
  text(text: Text): string;
  /** Whether these bytes of memory are a secret, or hold one. */
  hides(address: bigint, length: number): boolean;
  /** Whether they overlap the environment's own bytes, which are hidden as whatever type they are read. */
  isInValue(address: bigint, length: number): boolean;
}

export interface Manner {
  readonly mask?: Mask;
  /** Shows a container's own members. */
  readonly isRaw?: boolean;
  /** The children that may still be described. Once it is spent, a value has only its line. */
  readonly budget?: { left: number };
}

export type Described = {
  readonly name?: string;
  readonly type: string;
  readonly text: string;
  readonly value?: string;
  readonly string?: string;
  readonly variant?: string;
  readonly length?: number;
  readonly address?: string;
  readonly unavailable?: Absence;
  readonly key?: Described;
  readonly children?: readonly Described[];
};

const [MAX_CHILDREN, MAX_LEVELS, MAX_DESCRIBED] = [200, 3, 10_000];
const [LINE_LENGTH, INNER_LINE_LENGTH, MAX_LINE_LEVELS, MAX_LABEL] = [400, 120, 6, 40];

/** At most `count`. A container that breaks off ends in one child that says why. */
export function childrenOf(value: Value, { children }: View, first: number, count: number): Child[] {
  return Array.from(limited(value, children, first, count));
}

function* limited(value: Value, children: View['children'], first: number, count: number): Generator<Child> {
  let left = count;
  try {
    for (const child of left > 0 ? (children?.(first) ?? []) : []) {
      yield child;
      if (--left === 0) return;
    }
  } catch (error) {
    yield { name: '…', value: Value.from(value.scope, VOID, { missing: asUnavailable(error) }) };
  }
}

/** A secret is not given away by its bytes either. */
function holdsSecret(value: Value, view: View, mask: Mask): boolean {
  const [first] = view.length ? childrenOf(value, view, 0, 1) : [];
  const unit = first?.value ?? (view.scalar === undefined ? undefined : value);
  const address = unit?.address;
  if (!unit || address === undefined || unlessDamaged(() => unit.size) !== 1n) return false;
  const length = Math.min(Number(first ? view.length : 1), MAX_STRING);
  return mask.hides(address, length);
}

function isInValue(value: Value, mask: Mask): boolean {
  return unlessDamaged(() => value.address !== undefined && mask.isInValue(value.address, Number(value.size))) ?? false;
}

export function shownView(value: Value, { mask, isRaw }: Manner): View {
  const view = viewOf(value, isRaw);
  if (!mask) return view;
  const holder = value.plain.kind === 'pointer' && value.plain.mark === '*' ? value : (view.actual ?? value);
  if (view.scalar !== undefined && isInValue(holder, mask)) return { text: '<masked>' };
  const string = view.string && { ...view.string, text: mask.text(view.string) };
  const isSecret = string?.text !== view.string?.text || holdsSecret(view.actual ?? value, view, mask);
  if (!isSecret) return view;
  const isPointer = view.target !== undefined;
  // A container's length is the secret's own.
  const length = view.isPrinted ? undefined : view.length;
  const hidden = {
    length,
    at: undefined,
    children: undefined,
    target: undefined,
    scalar: isPointer ? view.scalar : undefined,
  };
  return { ...view, ...hidden, string, text: string ? view.text : '<masked>' };
}

function quoted({ text, isCut }: Text, room: number): string {
  const shown = text.slice(0, Math.max(room, 40)).replace(/[\ud800-\udbff]$/, '');
  return `"${escaped(shown, '"')}"${isCut || shown.length < text.length ? '…' : ''}`;
}

/** A base class's template arguments would fill the line. */
const shortName = (name: string): string =>
  name.length > MAX_LABEL ? name.replace(/^(<[^<]+)<.*>(?=[^<>]*>$)/, '$1<…>') : name;

export function lineOf(value: Value, view: View, manner: Manner, room = LINE_LENGTH, level = 0): string {
  const { text, string, brackets, length } = view;
  const head = [text, string && quoted(string, room)].filter(Boolean).join(' ');
  if (!brackets || !view.children) return head;
  const inner = (each: Value, left: number): string => lineOf(each, shownView(each, manner), manner, left, level + 1);
  const parts: string[] = [];
  let left = level < MAX_LINE_LEVELS ? room - head.length : 0;
  const children = limited(value, view.children, 0, MAX_CHILDREN + 1);
  const members = length === undefined && !view.isPrinted && left > 0 ? [...children] : undefined;
  for (const { name, key, value: child } of members ?? children) {
    if (left <= 0 || parts.length === MAX_CHILDREN) {
      parts.push('…');
      break;
    }
    const label = key
      ? `[${inner(key, left)}] = `
      : length === undefined && brackets === '{}'
        ? `${shortName(name)} = `
        : '';
    // The members of a structure share the line, so that a large first one does not hide the rest.
    const isShared = members ? parts.length < members.length - 1 : length === undefined && brackets === '{}';
    parts.push(`${label}${inner(child, isShared ? Math.min(left, room / 2) : left)}`);
    left -= (parts.at(-1)?.length ?? 0) + 2;
  }
  if (parts.length === 0 && head) return head;
  const isCounted = view.isPrinted && length && brackets !== '()' && (level === 0 || parts.at(-1) === '…');
  const lead = isCounted ? `${head} length ${length}`.trim() : head;
  return `${lead}${lead && brackets !== '()' ? ' ' : ''}${brackets[0]}${parts.join(', ')}${brackets[1]}`;
}

export function describe(root: Value, name: string | undefined, manner: Manner, room = LINE_LENGTH): Described {
  const { budget } = manner;
  function described(value: Value, own: string | undefined, level: number, allowed: number): Described {
    if (budget && level > 0) budget.left--;
    const view = shownView(value, manner);
    const { scalar, string, variant, length, unavailable } = view;
    const address = unlessDamaged(() => (value.plain.kind === 'pointer' ? (view.actual ?? value) : value).address);
    const isOpen = view.children && level < MAX_LEVELS && allowed > 0;
    const children = isOpen ? childrenOf(value, view, 0, Math.min(MAX_CHILDREN, allowed)) : undefined;
    // A structure's few large members get more of what is left than an array's many elements.
    const share = Math.floor(allowed / (children?.length || 1)) - 1;
    return {
      name: own,
      type: typeName(value.scope, value.type),
      text: lineOf(value, view, manner, level === 0 ? room : INNER_LINE_LENGTH),
      value: scalar,
      string: string?.text,
      variant,
      length: length === undefined ? undefined : Number(length),
      address: address === undefined ? undefined : hex(address),
      unavailable,
      children: children?.map((child) => ({
        ...described(child.value, child.name, level + 1, share),
        key: child.key && described(child.key, undefined, level + 1, share),
      })),
    };
  }
  return described(root, name, 0, budget && budget.left <= 0 ? 0 : MAX_DESCRIBED);
}
