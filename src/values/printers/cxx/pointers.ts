import { moduleAt } from '../../../model/core';
import type { Type } from '../../../model/types';
import { unaliased } from '../../types';
import type { Value } from '../../value';
import {
  addressOf,
  BYTE,
  ensure,
  ensureMapped,
  field,
  findField,
  pointerField,
  unknownLayout,
  wordAt,
} from '../layout';
import { type Counts, ownerView, sharedView } from '../owners';
import type { Printer } from '../printer';
import { std } from './names';
import { tupleElements } from './tuples';

const WEAK = std('(__)?weak_ptr');

const unique: Printer = {
  name: std('unique_ptr'),
  view(value) {
    const tuple = findField(value, '_M_t._M_t', '_M_t');
    return ownerView(tuple ? (tupleElements(tuple)[0] ?? unknownLayout()) : field(value, '__ptr_.__value_', '__ptr_'));
  },
};

/** A virtual table lies in a module. Freeing the block overwrites the pointer to it. */
function ensureTable(block: Value): void {
  const { core } = block.scope;
  const table = addressOf(block.at(wordAt(block.scope, addressOf(block)), BYTE));
  const region = core.memory.regionAt(table);
  const isElsewhere = region ? region.kind === 'heap' || region.kind === 'stack' : core.hasCompleteMap;
  ensure(!isElsewhere || moduleAt(core.modules, table) !== undefined, 'its counts were freed, or never made');
}

/** They follow the pointer to the virtual table. libc++ has longs that count from -1. */
function countsIn(block: Value, isGnu: boolean): Counts {
  const { wordSize } = block.scope.core.abi;
  const size = isGnu ? 4 : wordSize;
  ensureMapped(block.scope, addressOf(block), BigInt(wordSize + 2 * size));
  ensureTable(block);
  const [type, declared] = [{ kind: 'base', encoding: 'signed', size } satisfies Type, unaliased(block.type)];
  const isDefined = isGnu && declared.kind === 'record' && !declared.isDeclaration;
  const count = (name: string, index: number): bigint =>
    (isDefined ? field(block, name) : block.as(type, wordSize + index * size)).integer() + (isGnu ? 0n : 1n);
  return { strong: count('_M_use_count', 0), weak: count('_M_weak_count', 1) };
}

const shared: Printer = {
  name: std('(__)?(shared|weak)_ptr'),
  view(value) {
    const view = ownerView(field(value, '_M_ptr', '__ptr_'));
    const block = pointerField(value, '_M_refcount._M_pi', '__cntrl_');
    if (block.target().address === 0n) return view;
    return sharedView(view, WEAK.test(value.plain.name ?? ''), () => countsIn(block.target(), !value.find('__cntrl_')));
  },
};

export const POINTERS = [unique, shared];
