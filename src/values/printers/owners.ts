/** Smart pointers. */
import { pointerView } from '../scalars';
import { asUnavailable, type Value } from '../value';
import type { View } from '../view';
import { ensure, unknownLayout } from './layout';

/** No process has room for so many owners. */
const MAX_COUNT = 1n << 32n;

export interface Counts {
  readonly strong: bigint;
  /** With the one that all the strong owners hold together. */
  readonly weak: bigint;
}

/** As a plain pointer, but what it owns need not be a string that ends. */
export function ownerView(pointer: Value): View {
  const { plain } = pointer;
  const view = plain.kind === 'pointer' ? pointerView(pointer, plain, false) : unknownLayout();
  return view.scalar === '0x0' ? { ...view, emptiness: 'is null' } : view;
}

/** Counts that the core lacks are left out, but without them a weak pointer may lead to anything. */
export function sharedView(view: View, isWeak: boolean, read: () => Counts): View {
  let counts: Counts;
  try {
    counts = read();
  } catch (error) {
    if (isWeak || asUnavailable(error).reason === 'damaged') throw error;
    return view;
  }
  const [{ strong }, weak] = [counts, counts.weak - (counts.strong > 0n ? 1n : 0n)];
  ensure(
    [strong, weak].every((count) => count >= 0n && count < MAX_COUNT),
    'its counts are impossible',
  );
  if (isWeak && strong === 0n)
    return { scalar: view.scalar, emptiness: 'has expired', text: [view.scalar, '(expired)'].join(' ').trim() };
  return { ...view, text: [view.text, `(strong ${strong}, weak ${weak})`].join(' ').trim() };
}
