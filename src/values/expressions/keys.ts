/** Finds a key in a map by going through it: the program's own hash and order cannot be run. */
import { Refusal } from '../../bytes/refusal';
import { childrenOf } from '../describe';
import type { Value } from '../value';
import type { View } from '../view';
import { soundView } from '../view-of';

const MAX_KEYS_TRIED = 1_000_000;
const [MAX_PARTS, MAX_DEPTH] = [1000, 8];

/** An address equals the same number, however each is written. */
const numberIn = ({ scalar }: View): string | undefined => (scalar?.startsWith('0x') ? String(BigInt(scalar)) : scalar);

/** Prepares to compare many keys with one. */
function matcher(wanted: Value | string, depth = 0): (key: Value) => boolean {
  if (typeof wanted === 'string') return (key) => soundView(key).string?.text === wanted;
  const view = soundView(wanted);
  if (view.string) return matcher(view.string.text);
  const [number, parts] = [numberIn(view), childrenOf(wanted, view, 0, MAX_PARTS)];
  if (number !== undefined) return (key) => numberIn(soundView(key)) === number;
  if (parts.length === MAX_PARTS || depth > MAX_DEPTH) throw new Refusal('That key is too large to compare.');
  const matchers = parts.map(({ value }) => matcher(value, depth + 1));
  return (key) => {
    const own = soundView(key);
    const ownParts = childrenOf(key, own, 0, parts.length + 1);
    const isAlike = own.text === view.text && own.children !== undefined && ownParts.length === parts.length;
    return isAlike && ownParts.every(({ value }, at) => matchers[at]?.(value));
  };
}

/** Damage on the way is thrown, as the key may lie beyond it. */
export function valueAtKey({ children }: View, wanted: Value | string): Value {
  const isWanted = matcher(wanted);
  let tried = 0;
  for (const { key, value } of children?.(0) ?? []) {
    if (key && isWanted(key)) return value;
    if (++tried === MAX_KEYS_TRIED) throw new Refusal(`That is not among the map's first ${MAX_KEYS_TRIED} keys.`);
  }
  throw new Refusal('The map has no such key.');
}
