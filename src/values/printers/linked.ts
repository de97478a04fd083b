/** Containers that must be walked. Each is walked once, however often it is shown. */
import { attached } from '../../bytes/lazy';
import type { Core } from '../../model/core';
import type { Unavailable } from '../../model/debug-info';
import { asUnavailable, type Value } from '../value';
import type { Child, View } from '../view';
import { damaged, MAX_EXTENT } from './layout';

/** So many are walked before any is shown. Damage further on ends the children there. */
const CHECKED_FIRST = 1024;
/** For one that does not record its length. */
const MAX_COUNTED = 100_000;
const MAX_WALKS_KEPT = 256;

export interface Linked {
  /** As the container records it. */
  readonly length?: bigint;
  readonly isMap?: boolean;
  /** A number for each element, such as its node's address, that no other has. */
  nodes(): Iterable<bigint>;
  element(node: bigint): Omit<Child, 'name'>;
}

class Walk {
  readonly nodes: bigint[] = [];
  failure?: Unavailable;
  isOver = false;
  private readonly seen = new Set<bigint>();

  constructor(
    private readonly rest: Iterator<bigint>,
    private readonly length?: bigint,
  ) {}

  reach(count: number): void {
    try {
      while (!this.isOver && this.nodes.length < count) this.step();
    } catch (error) {
      this.failure = asUnavailable(error);
      this.isOver = true;
    }
  }

  private step(): void {
    const [next, found, { length }] = [this.rest.next(), this.nodes.length, this];
    const isFull = length !== undefined && found >= length;
    if (next.done) {
      if (length !== undefined && !isFull) throw damaged(`it ends after ${found} of its ${length} elements`);
      this.isOver = true;
      return;
    }
    if (this.seen.has(next.value)) throw damaged('its links form a cycle');
    if (isFull) throw damaged(`it goes on after its ${length} elements`);
    this.seen.add(next.value);
    this.nodes.push(next.value);
  }
}

const walks = attached((_: Core) => new Map<string, Walk>());

/** No container has more elements than the process had bytes. */
const roomIn = attached(({ memory, hasCompleteMap }: Core) =>
  hasCompleteMap ? memory.regions.reduce((sum, { start, end }) => sum + end - start, 0n) : MAX_EXTENT,
);

function walkOf({ scope, address, plain }: Value, { nodes, length }: Linked): Walk {
  const [kept, key] = [walks(scope.core), `${address} ${plain.name}`];
  const walk = kept.get(key) ?? new Walk(nodes()[Symbol.iterator](), length);
  if (address !== undefined) kept.set(key, walk);
  if (kept.size > MAX_WALKS_KEPT) kept.delete(kept.keys().next().value ?? '');
  return walk;
}

export function linkedView(container: Value, linked: Linked): View {
  const { length = 0n } = linked;
  if (length > roomIn(container.scope.core)) throw damaged(`it claims ${length} elements`);
  const walk = walkOf(container, linked);
  const checked = linked.length === undefined ? MAX_COUNTED : CHECKED_FIRST;
  walk.reach(checked + 1);
  const { failure, nodes } = walk;
  // What a cut-off core still has of it is sound.
  const isSound = nodes.length > (failure?.reason === 'damaged' ? checked : 0);
  if (failure && !isSound) throw failure;
  return {
    length: linked.length ?? (walk.isOver && !failure ? BigInt(nodes.length) : undefined),
    isMap: linked.isMap ?? false,
    brackets: '{}',
    *children(first) {
      for (let index = first; ; index++) {
        walk.reach(index + 1);
        const node = nodes[index];
        if (node === undefined) break;
        yield { name: `[${index}]`, ...linked.element(node) };
      }
      if (walk.failure) throw walk.failure;
    },
  };
}
