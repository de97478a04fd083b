/** The tree of values. Nothing is read for a node until its row is shown, or it is opened. */
import { unlessDamaged } from '../../../bytes/cursor';
import { lazy } from '../../../bytes/lazy';
import { least } from '../../../bytes/sorted';
import { childrenOf, lineOf, type Manner, shownView } from '../../../values/describe';
import { withDynamicType } from '../../../values/dynamic-type';
import type { Value } from '../../../values/value';
import type { Child, View } from '../../../values/view';
import type { VariableRow } from './rows';

export interface Node {
  readonly role: VariableRow['role'];
  readonly name: string;
  /** Set for a variable whose name means an inner one here. */
  readonly isHidden?: boolean;
  readonly isBelow?: boolean;
  /** Stands where there is no value. */
  readonly note?: string;
  readonly shown?: () => { readonly value: Value; readonly view: View };
  /** Nothing, for a node that cannot be opened. */
  opener(): (() => readonly Node[]) | undefined;
}

/** A node that has a row. */
export interface Visible {
  readonly key: string;
  readonly node: Node;
  readonly depth: number;
  readonly isOpen: boolean;
  readonly parent?: Visible;
}

/** A longer container is split into this many ranges at the most, and so is each of those. */
const PAGE = 100n;
/** For what does not know its length, like a singly linked list. */
const UNCOUNTED_PAGE = 500;
const KEY_LENGTH = 40;

export function branch(role: Node['role'], name: string, children: () => readonly Node[]): Node {
  const kept = lazy(children);
  return { role, name, opener: () => kept };
}

export function leaf(role: Node['role'], name: string, note?: string): Node {
  return { role, name, note, opener: () => undefined };
}

function childNode({ name, key, value }: Child, manner: Manner): Node {
  const label = key ? `[${lineOf(key, shownView(key, manner), manner, KEY_LENGTH)}]` : name;
  const node = valueNode('value', label, () => value, manner);
  if (!key || !shownView(key, manner).brackets) return node;
  // A key that is a structure has members to look at too.
  const parts = lazy(() => [
    valueNode('value', 'key', () => key, manner),
    valueNode('value', 'value', () => value, manner),
  ]);
  return { ...node, opener: () => parts };
}

function elements(value: Value, view: View, first: bigint, end: bigint, manner: Manner): Node[] {
  if (end - first <= PAGE)
    return childrenOf(value, view, Number(first), Number(end - first)).map((child) => childNode(child, manner));
  let step = PAGE;
  while (step * PAGE < end - first) step *= PAGE;
  return Array.from({ length: Number((end - first + step - 1n) / step) }, (_, index) => {
    const from = first + BigInt(index) * step;
    const to = least(from + step, end);
    return branch('range', `[${from} … ${to - 1n}]`, () => elements(value, view, from, to, manner));
  });
}

function members(value: Value, view: View, first: number, manner: Manner): Node[] {
  const found = childrenOf(value, view, first, UNCOUNTED_PAGE + 1);
  const nodes = found.slice(0, UNCOUNTED_PAGE).map((child) => childNode(child, manner));
  const next = first + UNCOUNTED_PAGE;
  return found.length > nodes.length
    ? [...nodes, branch('range', `[${next} …]`, () => members(value, view, next, manner))]
    : nodes;
}

/** A pointer opens straight on the members of its object. */
function pointee(name: string, target: () => Value, manner: Manner): readonly Node[] {
  const value = unlessDamaged(() => withDynamicType(target()));
  if (!value) return [];
  const node = valueNode('value', `*${name}`, () => value, manner);
  const { brackets, isPrinted } = node.shown?.().view ?? {};
  return (brackets && !isPrinted && node.opener()?.()) || [node];
}

/** What a printer hides, and a class's static members. */
function rawMembers(value: Value, view: View, manner: Manner): Node[] {
  const { plain } = view.actual ?? value;
  const hasMore = view.isPrinted || (plain.kind === 'record' && plain.statics().length > 0);
  const raw = hasMore ? shownView(value, { ...manner, isRaw: true }) : undefined;
  return raw?.children ? [branch('raw', 'raw members', () => members(value, raw, 0, manner))] : [];
}

function openerOf(name: string, value: Value, view: View, manner: Manner): ReturnType<Node['opener']> {
  const { length, target } = view;
  const raw = rawMembers(value, view, manner);
  const opening = (own: () => readonly Node[]): (() => Node[]) => lazy(() => [...own(), ...raw]);
  if (view.children && length)
    return opening(() => elements(value, view, 0n, least(length, BigInt(Number.MAX_SAFE_INTEGER)), manner));
  if (childrenOf(value, view, 0, 1).length > 0) return opening(() => members(value, view, 0, manner));
  if (target && !view.string) return opening(() => pointee(name, target, manner));
  return raw.length > 0 ? () => raw : undefined;
}

export function valueNode(role: Node['role'], name: string, make: () => Value, manner: Manner): Node {
  const shown = lazy(() => {
    const value = make();
    return { value, view: shownView(value, manner) };
  });
  return {
    role,
    name,
    shown,
    opener: lazy(() => unlessDamaged(() => openerOf(name, shown().value, shown().view, manner))),
  };
}

/** Keys are made of names, so that what was opened stays open in another frame. */
export function keyed(parent: string, nodes: readonly Node[]): (readonly [key: string, node: Node])[] {
  const seen = new Map<string, number>();
  return nodes.map((node) => {
    const count = seen.get(node.name) ?? 0;
    seen.set(node.name, count + 1);
    return [
      `${parent}/${encodeURIComponent(node.name.replace(/\p{Surrogate}/gu, ''))}${count ? `#${count}` : ''}`,
      node,
    ];
  });
}
