/** hashbrown has a control byte for each bucket, and the buckets backwards before those. */
import { sizeOf } from '../../types';
import { addressOf, ensure, ensureMapped, field, typeArgument } from '../layout';
import { linkedView } from '../linked';
import type { Printer } from '../printer';
import { pointee, U8 } from './parts';

const CHUNK = 4096n;
const [FIRST_UNUSED, EMPTY] = [0x80, 0xff];

const table: Printer = {
  name: /^(std::collections::hash|hashbrown)::(map::HashMap|set::HashSet)</,
  view(value) {
    const { scope } = value;
    const raw = field(value, 'base.map.table', 'base.table', 'map.table', 'table');
    const [entry, isSet] = [typeArgument(raw), /^[\w:]+Set</.test(value.plain.name ?? '')];
    const [size, control] = [sizeOf(scope, entry), addressOf(pointee(field(raw, 'table.ctrl'), U8))];
    const [mask, length] = [field(raw, 'table.bucket_mask').bits(), field(raw, 'table.items').bits()];
    // An empty one has no buckets, and shares constant control bytes.
    const buckets = mask === 0n ? 0n : mask + 1n;
    ensure((mask & buckets) === 0n && length <= buckets, `it claims ${length} elements in ${buckets} buckets`);
    ensureMapped(scope, control - buckets * size, buckets * size + buckets);
    function* nodes(): Generator<bigint> {
      for (let start = 0n; start < buckets; start += CHUNK) {
        const bytes = scope.machine.read(control + start, Number(buckets - start < CHUNK ? buckets - start : CHUNK));
        for (let at = 0; at < bytes.length; at++) {
          const byte = bytes[at] ?? EMPTY;
          if (byte < FIRST_UNUSED) yield start + BigInt(at);
          else ensure(byte === FIRST_UNUSED || byte === EMPTY, 'a bucket is neither empty nor full');
        }
      }
    }
    return linkedView(value, {
      length,
      nodes,
      isMap: !isSet,
      element(bucket) {
        const pair = value.at(control - (bucket + 1n) * size, entry);
        return isSet ? { value: field(pair, '__0') } : { key: field(pair, '__0'), value: field(pair, '__1') };
      },
    });
  },
};

export const HASH_TABLES = [table];
