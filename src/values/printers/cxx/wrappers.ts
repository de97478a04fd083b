import type { Type } from '../../../model/types';
import { unaliased } from '../../types';
import type { Value } from '../../value';
import { listed } from '../../view';
import { damaged, ensure, field, findField, pointerField, templateArguments, typeArgument } from '../layout';
import type { Printer } from '../printer';
import { std } from './names';

const MAX_ALTERNATIVES = 1024n;
const SHARED = std('shared_ptr|weak_ptr');

const optional: Printer = {
  name: std('optional'),
  view(value) {
    const engaged = field(value, '_M_payload._M_engaged', '_M_engaged', '__engaged_').bits();
    ensure(engaged <= 1n, 'it is neither empty nor full');
    if (engaged === 0n) return { text: 'nullopt', emptiness: 'is empty', ...listed('()', []) };
    const held = field(value, '_M_payload._M_payload', '_M_payload', '__val_').as(typeArgument(value));
    return { text: 'optional', ...listed('()', [{ name: 'value', value: held }]) };
  },
};

/** GCC can leave out the arguments of a pack, but the unions that hold them have one each. */
function alternative(variant: Value, storage: Value, index: bigint): Type | undefined {
  const given = templateArguments(variant);
  if (given.length > 0) return given[Number(index)]?.type();
  let rest: Value | undefined = storage;
  for (let at = 0n; rest && at < index && at < MAX_ALTERNATIVES; at++) rest = findField(rest, '_M_rest', '__tail');
  const first = rest && findField(rest, '_M_first', '__head');
  return first && (first.find('__value')?.type ?? typeArgument(first));
}

const variant: Printer = {
  name: std('variant'),
  view(value) {
    const tag = field(value, '_M_index', '__impl_.__index', '__impl.__index');
    const [index, storage] = [tag.bits(), field(value, '_M_u', '__impl_.__data', '__impl.__data')];
    if (BigInt.asIntN(Number(tag.size) * 8, index) === -1n)
      return { text: 'valueless', emptiness: 'is empty', ...listed('()', []) };
    const type = alternative(value, storage, index);
    if (!type) throw damaged(`it has no alternative ${index}`);
    return { text: `variant<${index}>`, ...listed('()', [{ name: String(index), value: storage.as(type) }]) };
  },
};

const atomic: Printer = {
  name: std('atomic'),
  view(value) {
    const type = typeArgument(value);
    // These keep a lock in the low bit of a pointer.
    return SHARED.test(unaliased(type).name ?? '') ? undefined : { actual: value.as(type) };
  },
};

const reference: Printer = {
  name: std('reference_wrapper'),
  view: (value) => ({ actual: pointerField(value, '_M_data', '__f_').target() }),
};

export const WRAPPERS = [optional, variant, atomic, reference];
