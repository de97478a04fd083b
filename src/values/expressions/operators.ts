/** C's arithmetic and casts. */
import { bitsOfFloat } from '../../bytes/floats';
import { Refusal } from '../../bytes/refusal';
import type { BaseType, Type } from '../../model/types';
import { withDynamicType } from '../dynamic-type';
import type { Scope } from '../scope';
import { typeName } from '../type-names';
import { plainType, pointerTo, sizeOf, unaliased } from '../types';
import { Value } from '../value';
import { viewOf } from '../view-of';
import { BOOLEAN, DOUBLE, FLOAT, integerType } from './built-in-types';
import { UNKNOWN } from './names';

export function constant(scope: Scope, type: Type, number: bigint | number): Value {
  const [plain, size] = [plainType(scope, type), Number(sizeOf(scope, type))];
  const isFloat = plain.kind === 'base' && plain.encoding === 'float';
  if (isFloat && size !== 4 && size !== 8) return constant(scope, DOUBLE, number);
  if (!isFloat && typeof number === 'number' && !Number.isFinite(number)) throw new Refusal(`${number} is no integer.`);
  const bits = isFloat
    ? bitsOfFloat(Number(number), size === 4 ? 4 : 8)
    : typeof number === 'number'
      ? BigInt(Math.trunc(number))
      : number;
  return Value.from(scope, type, { number: BigInt.asUintN(size * 8, bits) });
}

/** A reference stands for its object. */
export function referent(value: Value): Value {
  const { plain } = value;
  return plain.kind === 'pointer' && plain.mark !== '*' ? value.target() : value;
}

export function addressOf(given: Value): Value {
  const value = referent(given);
  const { address, scope, type, source } = value;
  if (source && 'missing' in source.source) throw source.source.missing;
  if (address === undefined || value.bitCount !== undefined)
    throw new Refusal(
      source && 'register' in source.source
        ? `It is in ${source.source.register.name}, and has no address.`
        : 'It has no address.',
    );
  return constant(scope, pointerTo(scope, type === UNKNOWN ? { kind: 'void', name: 'void' } : type), address);
}

/** An array becomes a pointer to its first element, and a wrapper such as an atomic its number. */
function operand(given: Value): Value {
  const value = referent(given);
  const { plain, scope } = value;
  if (value.type === UNKNOWN)
    throw new Refusal('That symbol has no debug information, so it needs a cast, such as (int).');
  if (plain.kind === 'array') return addressOf(value.element(0));
  if (plain.kind === 'function') return addressOf(value);
  if (plain.kind === 'base' || plain.kind === 'enum' || plain.kind === 'pointer') return value;
  const { actual, target, scalar } = viewOf(value);
  if (actual && actual.plain.kind !== 'record') return actual;
  if (scalar?.startsWith('0x'))
    return constant(scope, pointerTo(scope, target?.().type ?? { kind: 'void', name: 'void' }), BigInt(scalar));
  throw new Refusal(`A value of type ${typeName(scope, value.type)} is not a number.`);
}

const isFloat = ({ plain }: Value): boolean => plain.kind === 'base' && plain.encoding === 'float';

export function numberOf(given: Value): bigint | number {
  const value = operand(given);
  if (!isFloat(value)) return value.integer();
  const { number, text } = value.float();
  return number ?? Number(text.replace('inf', 'Infinity'));
}

export function integerOf(value: Value): bigint {
  const number = numberOf(value);
  if (typeof number === 'number') throw new Refusal(`An integer is needed where ${number} stands.`);
  return number;
}

export function isTrue(value: Value): boolean {
  return Number(numberOf(value)) !== 0;
}

/** By C's usual arithmetic conversions. As in GDB, a bit-field counts as its declared type. */
function commonType(...values: [Value, ...Value[]]): BaseType {
  const { core } = values[0].scope;
  const floats = values.filter(isFloat);
  if (floats.length > 0) return floats.every(({ size }) => size === 4n) ? FLOAT : DOUBLE;
  const size = Math.max(Math.min(4, core.abi.wordSize), ...values.map((value) => Number(value.size)));
  const isUnsigned = ({ plain, size: own }: Value): boolean =>
    Number(own) === size &&
    (plain.kind === 'enum' ? !plain.isSigned : plain.kind !== 'base' || plain.encoding !== 'signed');
  return integerType(core, size, !values.some(isUnsigned));
}

const COMPARISONS = new Map<string, (a: bigint | number, b: bigint | number) => boolean>([
  ['==', (a, b) => a === b],
  ['!=', (a, b) => a !== b],
  ['<', (a, b) => a < b],
  ['<=', (a, b) => a <= b],
  ['>', (a, b) => a > b],
  ['>=', (a, b) => a >= b],
]);
const ON_FLOATS = new Map<string, (a: number, b: number) => number>([
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
  ['*', (a, b) => a * b],
  ['/', (a, b) => a / b],
]);
const ON_INTEGERS = new Map<string, (a: bigint, b: bigint) => bigint>([
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
  ['*', (a, b) => a * b],
  ['/', (a, b) => a / b],
  ['%', (a, b) => a % b],
  ['&', (a, b) => a & b],
  ['|', (a, b) => a | b],
  ['^', (a, b) => a ^ b],
  ['<<', (a, b) => (b < 0n || b > 128n ? 0n : a << b)],
  ['>>', (a, b) => a >> (b < 0n ? 128n : b)],
]);

function onPointers(operator: string, a: Value, b: Value): Value | undefined {
  const { scope } = a;
  const [first, second] = [a.plain, b.plain];
  const step = (pointer: Value): bigint => pointer.target().size || 1n;
  if (first.kind === 'pointer' && second.kind === 'pointer' && operator === '-')
    return constant(scope, integerType(scope.core, scope.core.abi.wordSize, true), (a.bits() - b.bits()) / step(a));
  if (first.kind === 'pointer' && second.kind !== 'pointer' && (operator === '+' || operator === '-'))
    return constant(scope, a.type, a.bits() + integerOf(b) * step(a) * (operator === '+' ? 1n : -1n));
  return second.kind === 'pointer' && first.kind !== 'pointer' && operator === '+'
    ? onPointers(operator, b, a)
    : undefined;
}

export function binary(operator: string, left: Value, right: Value): Value {
  const [a, b, { scope }] = [operand(left), operand(right), left];
  const moved = onPointers(operator, a, b);
  if (moved) return moved;
  const isShift = operator === '<<' || operator === '>>';
  const type = isShift ? commonType(a) : commonType(a, b);
  const [x, y] = [numberOf(cast(a, type)), numberOf(isShift ? b : cast(b, type))];
  const compare = COMPARISONS.get(operator);
  if (compare) return constant(scope, BOOLEAN, BigInt(compare(x, y)));
  if (y === 0n && (operator === '/' || operator === '%')) throw new Refusal('Division by zero.');
  const result =
    typeof x === 'bigint' && typeof y === 'bigint'
      ? ON_INTEGERS.get(operator)?.(x, y)
      : ON_FLOATS.get(operator)?.(Number(x), Number(y));
  if (result === undefined) throw new Refusal(`"${operator}" needs integers.`);
  return constant(scope, type, result);
}

export function unary(operator: string, given: Value): Value {
  const value = operand(given);
  if (operator === '!') return constant(value.scope, BOOLEAN, BigInt(!isTrue(value)));
  const number = operator === '~' ? ~integerOf(value) : operator === '-' ? -numberOf(value) : numberOf(value);
  return constant(value.scope, commonType(value), number);
}

/** The base of an object that has a class's name. */
function baseNamed(object: Value, name: string | undefined, depth = 0): Value | undefined {
  const { plain } = object;
  if (plain.kind !== 'record' || !name || depth > 16) return undefined;
  if (plain.name === name) return object;
  return plain
    .members()
    .map((member) => (member.isBase ? baseNamed(object.part(member), name, depth + 1) : undefined))
    .find(Boolean);
}

/** A pointer moves when it is cast between a class and a base that is not its first. */
function castPointer(pointer: Value, type: Type, wanted: Type): Value | undefined {
  const { name, kind } = unaliased(wanted);
  if (kind !== 'record' || pointer.plain.kind !== 'pointer' || pointer.bits() === 0n) return undefined;
  const object = pointer.target();
  const guess = pointer.at(pointer.bits(), wanted);
  const offset = (baseNamed(guess, object.plain.name)?.address ?? pointer.bits()) - pointer.bits();
  const address = (baseNamed(object, name) ?? baseNamed(withDynamicType(object), name))?.address;
  return constant(pointer.scope, type, address ?? pointer.bits() - offset);
}

export function cast(given: Value, type: Type): Value {
  const [value, plain] = [referent(given), plainType(given.scope, type)];
  if (plain.kind === 'pointer' && plain.mark !== '*')
    return baseNamed(value, unaliased(plain.target()).name) ?? value.as(plain.target());
  if (value.type === UNKNOWN || plain.kind === 'record' || plain.kind === 'array')
    return baseNamed(value, plain.name) ?? value.as(type);
  if (plain.kind !== 'base' && plain.kind !== 'enum' && plain.kind !== 'pointer')
    throw new Refusal(`Nothing can be cast to ${typeName(value.scope, type)}.`);
  const moved = plain.kind === 'pointer' ? castPointer(value, type, plain.target()) : undefined;
  const isBoolean = plain.kind === 'base' && plain.encoding === 'boolean';
  return moved ?? constant(value.scope, type, isBoolean ? BigInt(isTrue(value)) : numberOf(value));
}
