import { compareBigints, indexAtOrBelow, most } from '../bytes/sorted';
import { baseName } from '../bytes/text';
import { type Module, moduleAt, type Thread } from './core';
import { type Cpu, frameAddress } from './cpu';
import type { Mapping, Region, RegionKind } from './region';

/** How far one large frame is taken to be able to carry sp past the end of its stack. */
const MAX_OVERSHOOT = 16n << 20n;
const PAGE_SIZE = 4096n;

/**
 * The mapping that a stack pointer belongs to. After an overflow it lies in the guard or the hole beneath its
 * stack, so that is the next writable mapping above.
 */
export function stackMappingOf<M extends Mapping>(mappings: readonly M[], sp: bigint): M | undefined {
  for (let index = Math.max(0, indexAtOrBelow(mappings, sp)); ; index++) {
    const mapping = mappings[index];
    if (!mapping || mapping.start > sp + MAX_OVERSHOOT) return undefined;
    if (mapping.end <= sp || mapping.permissions === '---') continue;
    return mapping.start <= sp ||
      (mapping.permissions?.[1] !== '-' && !mapping.path && mapping.kind !== 'data' && mapping.kind !== 'code')
      ? mapping
      : undefined;
  }
}

/** A thread's innermost frame and the mapping that it belongs to, if it has both. */
export function stackOf<M extends Mapping>(
  cpu: Cpu,
  mappings: readonly M[],
  thread: Thread | undefined,
): { frame: bigint; stack: M } | undefined {
  const frame = thread && frameAddress(cpu, thread);
  if (frame === undefined) return undefined;
  const stack = stackMappingOf(mappings, frame);
  return stack && { frame, stack };
}

function kindOf({ permissions, path }: Mapping, inModule: boolean): RegionKind {
  if (permissions === '---') return 'reserved';
  const isFile = inModule || path !== undefined;
  if (permissions?.[2] === 'x' && (isFile || permissions[1] !== 'w')) return 'code';
  return isFile || permissions?.[1] === '-' ? 'data' : 'heap';
}

function labelOf(mapping: Mapping, kind: RegionKind, module?: Module): string {
  const path = mapping.path ?? module?.path;
  if (path === undefined) return kind === 'reserved' ? 'no access' : 'anonymous';
  return module && kind === 'data' && mapping.permissions?.[1] === 'w' ? `${baseName(path)} data` : baseName(path);
}

/** Spelt out, since a spread that adds keys is twenty times as slow, and gives each region a shape of its own. */
function labelled(
  { start, end, permissions, offset, dumpedSize, endsInZeros, path }: Mapping,
  kind: RegionKind,
  label: string,
): Region {
  return { start, end, permissions, offset, dumpedSize, endsInZeros, path, kind, label };
}

function partOf(mapping: Mapping, start: bigint, end: bigint): Mapping {
  const skipped = Number(start - mapping.start);
  const dumpedSize = Math.max(0, Math.min(mapping.dumpedSize - skipped, Number(end - start)));
  return { ...mapping, start, end, offset: mapping.offset + Math.min(skipped, mapping.dumpedSize), dumpedSize };
}

/** Where a thread's block ends. Its own data lies at the top, above its stack. */
function blockEndOf(cpu: Cpu, thread: Thread): bigint | undefined {
  const name = cpu.frames?.threadPointer ?? '';
  const pointer = thread.values.get(name) ?? thread.registers().find((register) => register.name === name)?.value;
  return pointer ? (pointer | (PAGE_SIZE - 1n)) + 1n : undefined;
}

/** Neighbouring stacks are one mapping when their guards are no mappings of their own, as since glibc 2.42. */
function stacksIn(cpu: Cpu, mapping: Mapping, owners: readonly Thread[]): Region[] {
  const spOf = (thread: Thread): bigint => frameAddress(cpu, thread) ?? 0n;
  const inOrder = owners.toSorted((a, b) => compareBigints(spOf(a), spOf(b)));
  const regions: Region[] = [];
  let [start, first] = [mapping.start, 0];
  inOrder.forEach((thread, index) => {
    const next = inOrder[index + 1];
    const end = next ? blockEndOf(cpu, thread) : mapping.end;
    if (end === undefined || (next && (end <= most(start, spOf(thread)) || end > spOf(next)))) return;
    regions.push(labelled(partOf(mapping, start, end), 'stack', stackLabel(inOrder.slice(first, index + 1))));
    [start, first] = [end, index + 1];
  });
  return regions;
}

/** Says what each mapping holds, where its format has not. */
export function labelRegions(
  mappings: readonly Mapping[],
  { cpu, modules, threads }: { cpu: Cpu; modules: readonly Module[]; threads: readonly Thread[] },
): Region[] {
  const stackOwners = new Map<Mapping, Thread[]>();
  for (const thread of threads) {
    const stack = stackOf(cpu, mappings, thread)?.stack;
    if (!stack) continue;
    const owners = stackOwners.get(stack) ?? [];
    owners.push(thread);
    stackOwners.set(stack, owners);
  }

  return mappings.flatMap((mapping) => {
    const module = moduleAt(modules, mapping.start);
    const kind = mapping.kind ?? kindOf(mapping, module !== undefined);
    const owners = stackOwners.get(mapping);
    // LLDB marks the stacks that it saves as read-only.
    const isAnonymous = kind === 'heap' || (kind === 'data' && !module && !mapping.path);
    if (owners && isAnonymous && !mapping.label) return stacksIn(cpu, mapping, owners);
    return labelled(mapping, kind, mapping.label ?? labelOf(mapping, kind, module));
  });
}

function stackLabel(owners: readonly Thread[]): string {
  if (owners.length > 1) return `stacks of ${owners.length} threads`;
  return owners[0]?.id === undefined ? 'stack' : `stack of thread ${owners[0].id}`;
}
