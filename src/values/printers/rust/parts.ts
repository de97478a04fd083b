import type { Type } from '../../../model/types';
import { activeVariant } from '../../records';
import { pointerTo } from '../../types';
import type { Value } from '../../value';
import { unknownLayout } from '../layout';

const MAX_WRAPPERS = 16;

/** The unit of Rust's strings. */
export const U8: Type = { kind: 'base', name: 'u8', encoding: 'unsigned', size: 1, language: 'rust' };

/** Within `Unique`, `NonNull`, `UnsafeCell` and the like, which each release nests in its own way. */
export function innermost(wrapper: Value): Value {
  let value = wrapper;
  for (let hops = 0; hops < MAX_WRAPPERS; hops++) {
    const { plain } = value;
    if (plain.kind !== 'record' || value.find('data_ptr') || value.find('vtable')) return value;
    const parts = plain.members().map((member) => value.part(member));
    value = parts.find(({ size }) => size > 0n) ?? unknownLayout();
  }
  return unknownLayout();
}

/** What the pointer in a wrapper leads to. The library keeps many as pointers to bytes. */
export function pointee(wrapper: Value, type: Type): Value {
  return innermost(wrapper).as(pointerTo(wrapper.scope, type)).target();
}

/** What an `Option` holds. */
export function someIn(option: Value): Value | undefined {
  const { plain } = option;
  return activeVariant(option, (plain.kind === 'record' && plain.variants()) || unknownLayout()).value.find('__0');
}
