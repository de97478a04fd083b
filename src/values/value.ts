/** A typed value. Making one reads nothing, and reading one throws `Unavailable` where it cannot be had. */
import { unlessDamaged } from '../bytes/cursor';
import type { Float } from '../bytes/floats';
import { asAddress } from '../model/cpu';
import { type Source, Unavailable, type Variable } from '../model/debug-info';
import type { Member, Type } from '../model/types';
import { floatOf } from './floats';
import { type Place, placeOf, readBits, sourceOf } from './place';
import type { Scope } from './scope';
import { type PlainType, plainType, sizeOf } from './types';

const MAX_SCALAR_BITS = 1024;
const MAX_MEMBERS_SEARCHED = 10_000;
/** More is never in registers and constants. */
const MAX_PIECED_SIZE = 1n << 24n;

/** Damage that a reader met is as good a reason as any. */
export function asUnavailable(error: unknown): Unavailable {
  if (error instanceof Unavailable) return error;
  if (error instanceof RangeError) return new Unavailable('damaged');
  throw error;
}

export class Value {
  /** @param bitCount Set for a bit-field. */
  constructor(
    readonly scope: Scope,
    readonly type: Type,
    readonly place: Place,
    readonly bitCount?: number,
  ) {}

  static from(scope: Scope, type: Type, source: Source): Value {
    return new Value(scope, type, placeOf(source));
  }

  /** One that failed, in its place among those that did not. */
  static orMissing(scope: Scope, type: Type, make: () => Value): Value {
    try {
      return make();
    } catch (error) {
      return Value.from(scope, type, { missing: asUnavailable(error) });
    }
  }

  static of(scope: Scope, variable: Variable): Value {
    const type = variable.type();
    return Value.orMissing(scope, type, () => {
      const pieces = variable.locate(scope.machine);
      const [only] = pieces;
      // Where in a register a member lies depends on the size of the whole.
      const isSized = !only || only.bits !== undefined || !('register' in only.source || 'number' in only.source);
      const sized = isSized ? pieces : [{ ...only, bits: Number(sizeOf(scope, type)) * 8 }];
      return new Value(scope, type, { pieces: sized, firstBit: 0 });
    });
  }

  /** Without typedefs and qualifiers. */
  get plain(): PlainType {
    return plainType(this.scope, this.type);
  }

  get size(): bigint {
    return sizeOf(this.scope, this.type);
  }

  /** The one place that holds all of it, if there is one. */
  get source(): ReturnType<typeof sourceOf> {
    const isSimple = this.place.pieces.length === 1 && this.place.pieces[0]?.bits === undefined;
    return sourceOf(this.place, isSimple ? 1 : (this.bitCount ?? Number(unlessDamaged(() => this.size) ?? 1n) * 8));
  }

  get address(): bigint | undefined {
    const { source, offset = 0 } = this.source ?? {};
    return source && 'address' in source ? source.address + BigInt(offset) : undefined;
  }

  /** Another value of the same process. */
  at(address: bigint, type: Type): Value {
    const { cpu, abi } = this.scope.core;
    return Value.from(this.scope, type, { address: asAddress(cpu, abi.wordSize, address) });
  }

  /** The same bytes, or those `offset` further on, as another type. */
  as(type: Type, offset: bigint | number = 0): Value {
    const [only, another] = this.place.pieces;
    const address = only?.bits === undefined && !another ? this.address : undefined;
    if (address !== undefined) return this.at(address + BigInt(offset), type);
    const isBeyond = offset < 0 || offset > MAX_PIECED_SIZE;
    if (isBeyond) return Value.from(this.scope, type, { missing: new Unavailable('optimized-out') });
    return new Value(this.scope, type, { ...this.place, firstBit: this.place.firstBit + Number(offset) * 8 });
  }

  /** All of a scalar, as an unsigned integer. */
  bits(isFloat = false): bigint {
    const count = this.bitCount ?? Number(this.size) * 8;
    if (count < 0 || count > MAX_SCALAR_BITS) throw new Unavailable('damaged', 'damaged type');
    return readBits(this.scope, this.place, count, isFloat);
  }

  /** Of an integer, a character, a boolean, an enum or a pointer. */
  integer(): bigint {
    const { plain } = this;
    const isSigned = plain.kind === 'enum' ? plain.isSigned : plain.kind === 'base' && plain.encoding === 'signed';
    return isSigned ? BigInt.asIntN(this.bitCount ?? Number(this.size) * 8, this.bits()) : this.bits();
  }

  float(): Float {
    return floatOf(this.scope.core, this.bits(true), Number(this.size), this.plain.name);
  }

  /** What a pointer or a reference leads to, with its declared type. */
  target(): Value {
    const { plain, scope } = this;
    if (plain.kind !== 'pointer') throw new Unavailable('damaged', 'not a pointer');
    return Value.orMissing(scope, plain.target(), () => {
      const source = this.source?.source;
      if (source && 'pointee' in source) return Value.of(scope, source.pointee).as(plain.target(), source.offset);
      return this.at(this.bits(), plain.target());
    });
  }

  /** Of an array or a pointer, whatever its bounds. */
  element(index: bigint | number): Value {
    const { plain, scope } = this;
    const first = plain.kind === 'array' ? this.as(plain.element()) : this.target();
    return Value.orMissing(scope, first.type, () => first.as(first.type, BigInt(index) * first.size));
  }

  part(member: Member): Value {
    const [{ offset, bits }, type, { scope }] = [member, member.type(), this];
    return Value.orMissing(scope, type, () => {
      const { address } = this;
      if (typeof offset === 'function' && address === undefined) throw new Unavailable('optimized-out');
      const start = typeof offset === 'function' ? offset(address ?? 0n, scope.machine) : offset;
      if (!bits) return this.as(type, start);
      const bytes = Math.floor(bits.first / 8);
      const { place } = this.as(type, BigInt(start) + BigInt(bytes));
      return new Value(scope, type, { ...place, firstBit: place.firstBit + bits.first - bytes * 8 }, bits.count);
    });
  }

  /** Its own first, then those of its anonymous members and its bases. */
  find(name: string): Value | undefined {
    const waiting: Value[] = [this];
    for (let at = 0; at < waiting.length && at < MAX_MEMBERS_SEARCHED; at++) {
      const owner = waiting[at] as Value;
      const { plain } = owner;
      const members = plain.kind === 'record' ? plain.members() : [];
      const found = members.find((each) => each.name === name);
      if (found) return owner.part(found);
      waiting.push(...members.flatMap((each) => (each.name ? [] : owner.part(each))));
    }
    return undefined;
  }

  /** By a path like `_M_impl._M_start`. */
  member(path: string): Value {
    return path.split('.').reduce<Value>((owner, name) => {
      const found = owner.find(name);
      if (!found) throw new NoSuchMember('damaged', `no member ${name}`);
      return found;
    }, this);
  }
}

/** To a printer, this means that the layout is not one that it knows. */
export class NoSuchMember extends Unavailable {}
