/** Elements and characters that lie one after another. */
import { textFrom } from '../strings';
import type { Value } from '../value';
import { indexed, type View } from '../view';
import { ensure, ensureMapped } from './layout';

/** That there is room for `capacity` elements, and that the core holds the first. */
export function ensureRoom(first: Value, length: bigint, capacity = length): void {
  ensure(length >= 0n, 'it ends before it begins');
  if (length > capacity) ensure(false, `its length of ${length} is above its capacity of ${capacity}`);
  const { address, scope, source } = first;
  if (capacity === 0n || first.size === 0n) return;
  if (address !== undefined) ensureMapped(scope, address, capacity * first.size);
  if (length === 0n) return;
  if (source && 'missing' in source.source) throw source.source.missing;
  if (address !== undefined) scope.machine.read(address, 1);
}

export function elementsFrom(first: Value, length: bigint, capacity?: bigint): View {
  ensureRoom(first, length, capacity);
  return indexed(length, (index) => first.as(first.type, index * first.size));
}

export function charactersFrom(first: Value, length: bigint, capacity?: bigint): View {
  const { at } = elementsFrom(first, length, capacity);
  return { length, at, string: length === 0n ? { text: '' } : textFrom(first, length) };
}

/** How many elements lie between two pointers. */
export function distance(from: Value, to: Value): bigint {
  const bytes = to.bits() - from.bits();
  if (bytes === 0n) return 0n;
  const { size } = from.target();
  ensure(bytes > 0n, 'it ends before it begins');
  ensure(bytes % size === 0n, 'it ends within an element');
  return bytes / size;
}
