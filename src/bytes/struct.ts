import { type Codec, type Field, FieldType, type PlacedMember } from './field';
import { lazy } from './lazy';
import { PackedMap, type Readers } from './packed-map';
import { viewOf } from './scalars';
import { type Abi, alignUp, type Slice, subSlice } from './source';

/** The part of a field type that a structure uses, whatever the type of its value. */
export interface Member {
  readonly codec: Codec<unknown>;
}

export type Members = Readonly<Record<string, Member>>;

type ValuesOf<M extends Members> = { readonly [Name in keyof M]: ReturnType<M[Name]['codec']['read']> };

/** The values that reading a layout gives. */
export type Read<L extends Member> = ReturnType<L['codec']['read']>;

/** Anything that turns bytes into rows: a declared structure, or code where the layout depends on the content. */
export interface Decoder {
  readonly name: string;
  fields(slice: Slice): Field[];
  /** The values of the registers among those rows, where there is a quicker way to them. */
  registerValues?(slice: Slice): ReadonlyMap<string, bigint> | undefined;
}

interface Placement {
  readonly members: readonly (PlacedMember & { readonly size: number })[];
  registers(): readonly PlacedMember[];
  readers(): Readers<bigint>;
  readonly size: number;
  readonly align: number;
}

function registersIn({ name, codec, offset }: PlacedMember, abi: Abi): PlacedMember[] {
  return (codec.registers?.(abi, name, codec) ?? []).map((each) => ({ ...each, offset: offset + each.offset }));
}

/** Lays members out as a C compiler would, once for each ABI. */
function placer(members: Members): (abi: Abi) => Placement {
  const placements = new WeakMap<Abi, Placement>();
  function place(abi: Abi): Placement {
    let end = 0;
    let align = 1;
    const placed = Object.entries(members).map(([name, { codec }]) => {
      const offset = codec.fixedOffset ?? alignUp(end, codec.align(abi));
      const size = codec.size(abi);
      end = offset + size;
      align = Math.max(align, codec.align(abi));
      return { name, codec, offset, size };
    });
    const registers = lazy(() => placed.flatMap((member) => registersIn(member, abi)));
    const readers = lazy(
      (): Readers<bigint> =>
        new Map(
          registers().map(({ name, codec, offset }) => [name, (view) => codec.read(view, offset, abi) as bigint]),
        ),
    );
    const placement = { members: placed, registers, readers, size: alignUp(end, align), align };
    placements.set(abi, placement);
    return placement;
  }
  return (abi) => placements.get(abi) ?? place(abi);
}

function readMembers({ members }: Placement, view: DataView, at: number, abi: Abi): Record<string, unknown> {
  const values: Record<string, unknown> = {};
  for (const { name, codec, offset, size } of members) {
    if (at + offset + size <= view.byteLength) values[name] = codec.read(view, at + offset, abi);
  }
  return values;
}

function describeMembers({ members }: Placement, values: Record<string, unknown>, slice: Slice): Field[] {
  const fields: Field[] = [];
  for (const { name, codec, offset, size } of members) {
    if (!(name in values)) continue;
    const description = codec.describe(values[name], subSlice(slice, offset, size));
    // Parts that are grouped under the member's own name, as e_ident's are, have no such type in C.
    if (description.type === `struct ${name}`) description.type = undefined;
    fields.push(Object.assign(description, { name, offset: slice.offset + offset, size }));
  }
  return fields;
}

/** A declared structure. One declaration gives the typed values, the Header pane's rows and Hex's tints. */
export class Layout<V> extends FieldType<V> implements Decoder {
  private readonly place: (abi: Abi) => Placement;

  constructor(
    readonly name: string,
    members: Members,
  ) {
    const place = placer(members);
    const type = /^[a-z_]\w*$/.test(name) ? `struct ${name}` : /^\w+$/.test(name) ? name : 'struct';
    super({
      size: (abi) => place(abi).size,
      align: (abi) => place(abi).align,
      registers: (abi) => place(abi).registers(),
      read: (view, at, abi) => readMembers(place(abi), view, at, abi) as V,
      describe: (values, slice) => ({
        type,
        children: describeMembers(place(slice.abi), values as Record<string, unknown>, slice),
      }),
    });
    this.place = place;
  }

  size(abi: Abi): number {
    return this.place(abi).size;
  }

  places(abi: Abi): readonly Pick<Field, 'name' | 'offset' | 'size'>[] {
    return this.place(abi).members;
  }

  offsetOf(member: keyof V & string, abi: Abi): number {
    return this.place(abi).members.find(({ name }) => name === member)?.offset ?? 0;
  }

  /** Nothing, unless every member is there. */
  read(slice: Slice): V | undefined {
    const last = this.place(slice.abi).members.at(-1);
    return last && last.offset + last.size > slice.bytes.length ? undefined : (this.readPart(slice) as V);
  }

  /** The members that are there, for structures that have grown over time or were cut short. */
  readPart(slice: Slice): Partial<V> {
    return this.codec.read(viewOf(slice.bytes), 0, slice.abi);
  }

  registerValues({ bytes, abi }: Slice): ReadonlyMap<string, bigint> | undefined {
    const { size, readers } = this.place(abi);
    // A copy, or each thread would keep a page of the file.
    return bytes.length < size ? undefined : new PackedMap(readers(), viewOf(new Uint8Array(bytes.subarray(0, size))));
  }

  fields(slice: Slice): Field[] {
    return describeMembers(this.place(slice.abi), this.readPart(slice), slice);
  }
}

export function struct<M extends Members>(name: string, members: M): Layout<ValuesOf<M>> {
  return new Layout(name, members);
}

export function array<T>(
  element: FieldType<T>,
  count: number,
  nameOf = (index: number): string => `[${index}]`,
): FieldType<T[]> {
  const { size, align, read, describe } = element.codec;
  return new FieldType({
    size: (abi) => size(abi) * count,
    align,
    registers: (abi) =>
      Array.from({ length: count }, (_, index) =>
        registersIn({ name: nameOf(index), codec: element.codec, offset: index * size(abi) }, abi),
      ).flat(),
    read: (view, at, abi) => Array.from({ length: count }, (_, index) => read(view, at + index * size(abi), abi)),
    describe(values, slice) {
      const children = values.map((value, index) => {
        const part = subSlice(slice, index * size(slice.abi), size(slice.abi));
        return { ...describe(value, part), name: nameOf(index), offset: part.offset, size: part.bytes.length };
      });
      return { type: children[0]?.type?.replace(/(?=\[)|$/, `[${count}]`), children };
    },
  });
}

/** The rows that have no rows under them, in order. */
export function leafFields(fields: readonly Field[], leaves: Field[] = []): Field[] {
  for (const field of fields) {
    if (field.children?.length) leafFields(field.children, leaves);
    else leaves.push(field);
  }
  return leaves;
}
