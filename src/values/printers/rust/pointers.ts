import { pointerTo } from '../../types';
import { Value } from '../../value';
import type { View } from '../../view';
import { addressOf, ensureMapped, field, wordSizeOf } from '../layout';
import { ownerView, sharedView } from '../owners';
import type { Printer } from '../printer';
import { innermost } from './parts';
import { unsizedView } from './slices';

const COUNTED = /^alloc::(?:rc|sync)::(Rc|Arc|Weak)<(.*)/;

const ownerOf = (object: Value): View =>
  ownerView(Value.from(object.scope, pointerTo(object.scope, object.type), { number: addressOf(object) }));

const counted: Printer = {
  name: COUNTED,
  view(value) {
    const [{ scope }, [, kind, held = ''] = []] = [value, COUNTED.exec(value.plain.name ?? '') ?? []];
    const pointer = innermost(field(value, 'ptr'));
    // A trait object lies as far in as its own alignment says.
    if (pointer.find('vtable')) return undefined;
    const block = (pointer.find('data_ptr') ?? pointer).target();
    if (kind === 'Weak' && addressOf(block) === scope.core.memory.limit - 1n)
      return { text: '(empty)', emptiness: 'is empty' };
    ensureMapped(scope, addressOf(block), 2n * wordSizeOf(scope));
    const [object, length] = [field(block, 'value', 'data'), pointer.find('length')?.bits()];
    const view = length === undefined ? ownerOf(object) : unsizedView(held, object, length);
    const count = (name: string): bigint => innermost(field(block, name)).bits();
    return view && sharedView(view, kind === 'Weak', () => ({ strong: count('strong'), weak: count('weak') }));
  },
};

const wrapped: Printer = {
  name: /^core::(ptr::(non_null::NonNull|unique::Unique)|pin::Pin)</,
  view: (value) => ({ actual: field(value, 'pointer', '__pointer') }),
};

const guard: Printer = {
  name: /^(core::cell::Ref(Mut)?|std::sync::(\w+::)+(Mutex|RwLockRead|RwLockWrite)Guard)</,
  view(value) {
    const lock = value.find('lock')?.target();
    return lock ? ownerOf(field(lock, 'data.value')) : { actual: field(value, 'value', 'data') };
  },
};

export const POINTERS = [counted, wrapped, guard];
