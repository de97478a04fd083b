/** The only calls are those that a container or a smart pointer can answer from its memory. */
import { Refusal } from '../../bytes/refusal';
import type { Value } from '../value';
import { soundView } from '../view-of';
import { elementOf, lengthOf } from './access';
import { BOOLEAN, integerType } from './built-in-types';
import { addressOf, constant, referent } from './operators';

type Method = (owner: Value, name: string) => Value;

const sizeValue = ({ scope }: Value, number: bigint): Value =>
  constant(scope, integerType(scope.core, scope.core.abi.wordSize, false), number);

function countOf(owner: Value, name: string): bigint {
  const count = lengthOf(owner);
  if (count === undefined) throw new Refusal(`${name}() is known only for containers that can be read.`);
  return count;
}

const size: Method = (owner, name) => sizeValue(owner, countOf(owner, name));
const isEmpty: Method = (owner, name) => constant(owner.scope, BOOLEAN, BigInt(countOf(owner, name) === 0n));

const end: Method = (owner, name) => {
  const count = countOf(owner, name);
  if (count === 0n) throw new Refusal(`It is empty, so it has no ${name}().`);
  return elementOf(owner, sizeValue(owner, name === 'front' ? 0n : count - 1n));
};

const pointer: Method = (owner) => {
  const { isPrinted, target, emptiness } = soundView(referent(owner));
  if (isPrinted && target) return addressOf(target());
  throw new Refusal(emptiness ? `That pointer ${emptiness}.` : 'get() is known only for smart pointers.');
};

export const METHODS: ReadonlyMap<string, Method> = new Map(
  Object.entries({
    size,
    length: size,
    len: size,
    empty: isEmpty,
    is_empty: isEmpty,
    front: end,
    back: end,
    get: pointer,
  }),
);
