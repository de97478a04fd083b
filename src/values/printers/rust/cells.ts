import { unlessDamaged } from '../../../bytes/cursor';
import type { Type } from '../../../model/types';
import type { Value } from '../../value';
import { field, findField } from '../layout';
import type { Printer } from '../printer';
import { innermost } from './parts';

const BOOL: Type = { kind: 'base', name: 'bool', encoding: 'boolean', size: 1, language: 'rust' };

const stateOf = (flag: Value | undefined): bigint => unlessDamaged(() => flag && innermost(flag).integer()) ?? 0n;

const cell: Printer = {
  name: /^core::(cell::(Cell|UnsafeCell)|mem::manually_drop::ManuallyDrop|mem::maybe_dangling::MaybeDangling)</,
  view: (value) => ({ actual: field(value, 'value', '__0') }),
};

const refCell: Printer = {
  name: /^core::cell::RefCell</,
  view(value) {
    const borrows = stateOf(value.find('borrow'));
    const text = borrows < 0n ? '(mutably borrowed)' : borrows > 0n ? '(borrowed)' : undefined;
    return { text, actual: field(value, 'value') };
  },
};

const lock: Printer = {
  name: /^std::sync::(\w+::)?(mutex::Mutex|rwlock::RwLock)</,
  view(value) {
    const isLocked = stateOf(findField(value, 'inner.futex', 'inner.state')) !== 0n;
    const notes = [isLocked && 'locked', stateOf(findField(value, 'poison.failed')) !== 0n && 'poisoned'];
    const text = notes.filter(Boolean).join(', ');
    return { text: text && `(${text})`, actual: field(value, 'data') };
  },
};

const number: Printer = {
  name: /^core::(sync::atomic::Atomic|num::nonzero::NonZero)/,
  view(value) {
    const actual = innermost(value);
    return { actual: /Atomic(Bool|<bool>)$/.test(value.plain.name ?? '') ? actual.as(BOOL) : actual };
  },
};

export const CELLS = [cell, refCell, lock, number];
