import type { Span } from '../../model/section';
import type { Page, Window } from './paging';

/** A node's key is the path of indices that leads to it, like `2.0.1`. */
export interface TreeView {
  /** Nodes that the user has opened or closed. */
  readonly opened: Readonly<Record<string, boolean>>;
  readonly filter?: string;
  readonly selected?: string;
}

export interface TreeRow {
  readonly key: string;
  readonly depth: number;
  readonly isOpen?: boolean;
  readonly name: string;
  readonly offset: number;
  readonly size: number;
}

export interface TreePage<Row> extends Page<Row> {
  /** The row of the selected node, or -1. */
  readonly selectedRow: number;
  readonly caption?: string;
}

interface TreeNode extends Span {
  readonly name: string;
  readonly reach?: Span;
  readonly isGap?: boolean;
}

export interface TreeShape<Node> {
  hasChildren(node: Node): boolean;
  /** Whether a node only holds others, and so is the last choice for a byte. */
  isGroup(node: Node): boolean;
  childrenOf(node: Node): readonly Node[];
  startsOpen(node: Node): boolean;
  /** Whether a filter, in lower case, finds it by more than its name. */
  matches(node: Node, key: string, wanted: string): boolean;
}

interface Visible<Node> {
  readonly node: Node;
  readonly key: string;
  readonly depth: number;
  readonly isOpen?: boolean;
}

function childKey(parent: string, index: number): string {
  return parent === '' ? String(index) : `${parent}.${index}`;
}

/** Gaps are numbered last, but each is shown before the sibling that follows it in the file. A group of them stays last. */
function shownOrder<Node extends TreeNode>(nodes: readonly Node[]): [number, Node][] {
  const all = [...nodes.entries()];
  const isSingleGap = ([, { isGap, reach }]: [number, Node]): boolean => isGap === true && !reach;
  const gaps = all.filter(isSingleGap);
  if (gaps.length === 0) return all;
  const shown: [number, Node][] = [];
  for (const entry of all.filter((each) => !isSingleGap(each))) {
    while (gaps[0] && gaps[0][1].offset < entry[1].offset) shown.push(...gaps.splice(0, 1));
    shown.push(entry);
  }
  return [...shown, ...gaps];
}

/** A tree of sections or fields, flattened into the rows that a list shows. */
export class Tree<Node extends TreeNode> {
  private flattened?: { readonly view: string; readonly rows: Visible<Node>[] };

  constructor(
    readonly roots: readonly Node[],
    private readonly shape: TreeShape<Node>,
  ) {}

  /** The nodes from a root down to the one with this key. */
  path(key: string): Node[] {
    const nodes: Node[] = [];
    for (const index of key.split('.')) {
      const parent = nodes.at(-1);
      const node = (parent ? this.shape.childrenOf(parent) : this.roots)[Number(index)];
      if (!node) break;
      nodes.push(node);
    }
    return nodes;
  }

  /** Every node that has a byte from `start` to `end`, each parent before its children. */
  overlapping(start: number, end: number, nodes = this.roots, parentKey = ''): { node: Node; key: string }[] {
    const overlaps = ({ offset, size }: Span): boolean => size > 0 && offset < end && offset + size > start;
    const found: { node: Node; key: string }[] = [];
    nodes.forEach((node, index) => {
      if (!overlaps(node.reach ?? node)) return;
      const key = childKey(parentKey, index);
      if (overlaps(node)) found.push({ node, key });
      found.push(...this.overlapping(start, end, this.shape.childrenOf(node), key));
    });
    return found;
  }

  /** The smallest node that holds a byte. */
  innermostAt(offset: number): { node: Node; key: string } | undefined {
    const rank = ({ node }: { node: Node }): number => Number(this.shape.isGroup(node));
    return this.overlapping(offset, offset + 1).sort((a, b) => rank(a) - rank(b) || a.node.size - b.node.size)[0];
  }

  page<Row>(view: TreeView, { first, count }: Window, rowOf: (node: Node, row: TreeRow) => Row): TreePage<Row> {
    const all = this.visible(view);
    const rows = all
      .slice(first, first + count)
      .map(({ node, ...row }) => rowOf(node, { ...row, name: node.name, offset: node.offset, size: node.size }));
    return { total: all.length, first, rows, selectedRow: all.findIndex(({ key }) => key === view.selected) };
  }

  visible({ opened, filter = '' }: TreeView, opensAll = false): Visible<Node>[] {
    const view = JSON.stringify([opened, filter, opensAll]);
    if (this.flattened?.view === view) return this.flattened.rows;
    const rows: Visible<Node>[] = [];
    const { hasChildren, childrenOf, startsOpen } = this.shape;

    // A node that matches keeps all its children. One that does not stays only as the way to one that does.
    const visit = (nodes: readonly Node[], parentKey: string, depth: number, wanted: string): void => {
      for (const [index, node] of shownOrder(nodes)) {
        const key = childKey(parentKey, index);
        const isNamed = node.name.toLowerCase().includes(wanted);
        const matches = isNamed || this.shape.matches(node, key, wanted);
        const isOpen = hasChildren(node) ? !isNamed || opensAll || (opened[key] ?? startsOpen(node)) : undefined;
        const length = rows.push({ node, key, depth, isOpen });
        if (isOpen) visit(childrenOf(node), key, depth + 1, isNamed ? '' : wanted);
        if (!matches && rows.length === length) rows.pop();
      }
    };
    visit(this.roots, '', 0, filter.trim().toLowerCase());
    this.flattened = { view, rows };
    return rows;
  }
}
