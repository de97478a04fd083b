import type { Float } from './floats';
import { flagNames, inRadix, type Names, type Radix } from './notation';
import type { Extent } from './sorted';
import type { Abi, Slice } from './source';

/** `instructions` is for a machine whose code has addresses of its own, as a PDP-11's can. */
export type Space = 'file' | 'memory' | 'instructions';

/** A file offset or a virtual address. */
export interface Range extends Extent {
  readonly space: Space;
}

export interface Place {
  readonly space: Space;
  readonly position: bigint;
}

/** What is said about a value. */
export interface Description {
  /** How it is stored, as C would declare it. */
  type?: string;
  value?: bigint | string;
  /** A number is shown in hex or octal unless this is set. */
  decimal?: boolean;
  /** What this value means. */
  meaning?: string;
  /** What the field is for, whatever its value. */
  about?: string;
  link?: Place;
  /** Set on a CPU register: the group that it is listed in. */
  registerGroup?: string;
  float?: Float;
  children?: readonly Field[];
}

export function valueText({ value = '', decimal }: Pick<Description, 'value' | 'decimal'>, radix: Radix): string {
  return typeof value === 'string' || decimal ? String(value) : inRadix(value, radix);
}

/** One row of the Header pane, and the bytes that it tints in Hex. */
export interface Field extends Description {
  name: string;
  offset: number;
  size: number;
  /** Set for bytes that lie between the declared fields. */
  isGap?: boolean;
}

export interface Codec<T> {
  size(abi: Abi): number;
  align(abi: Abi): number;
  read(view: DataView, at: number, abi: Abi): T;
  describe(value: T, slice: Slice): Description;
  /** Where the member lies in its structure, for layouts that are known only in part. */
  fixedOffset?: number;
  /** The CPU registers in a member of this type and name, so that their values can be read without describing it. */
  registers?(abi: Abi, name: string, codec: Codec<unknown>): readonly PlacedMember[];
}

export interface PlacedMember {
  readonly name: string;
  readonly codec: Codec<unknown>;
  readonly offset: number;
}

/** The type of a structure's member. Each method returns a new type that says more about the value. */
export class FieldType<T> {
  constructor(readonly codec: Codec<T>) {}

  described(more: (value: T, slice: Slice) => Description): FieldType<T> {
    const { describe } = this.codec;
    return new FieldType({
      ...this.codec,
      describe: (value, slice) => Object.assign(describe(value, slice), more(value, slice)),
    });
  }

  means(about: string): FieldType<T> {
    return this.described(() => ({ about }));
  }

  explained(meaningOf: (value: T) => string | undefined): FieldType<T> {
    return this.described((value) => ({ meaning: meaningOf(value) }));
  }

  /** Changes the value as it is read, as when only part of a slot counts. */
  adjusted(adjust: (value: T) => T): FieldType<T> {
    const { read } = this.codec;
    return new FieldType({ ...this.codec, read: (view, at, abi) => adjust(read(view, at, abi)) });
  }

  at(fixedOffset: number): FieldType<T> {
    return new FieldType({ ...this.codec, fixedOffset });
  }

  hex(): FieldType<T> {
    return this.described(() => ({ decimal: false }));
  }

  decimal(): FieldType<T> {
    return this.described(() => ({ decimal: true }));
  }

  named<N extends number | bigint>(this: FieldType<N>, names: Names): FieldType<N> {
    return this.explained((value) => names[Number(value)]);
  }

  flags<N extends number | bigint>(this: FieldType<N>, names: Names): FieldType<N> {
    return this.hex().explained((value) => flagNames(value, names));
  }

  address<N extends number | bigint>(this: FieldType<N>, about?: string): FieldType<N> {
    return linked(this, 'memory', about);
  }

  fileOffset<N extends number | bigint>(this: FieldType<N>, about?: string): FieldType<N> {
    return linked(this, 'file', about);
  }
}

function linked<N extends number | bigint>(type: FieldType<N>, space: Space, about?: string): FieldType<N> {
  return type.described((value) => ({
    decimal: false,
    about,
    link: value > 0 ? { space, position: BigInt(value) } : undefined,
  }));
}
