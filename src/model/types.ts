/** A program's types. Whatever leads to another type is a function, so that none is read before it is needed. */
import type { Machine, Variable } from './debug-info';

export type Language = 'c' | 'c++' | 'rust' | 'other';

interface Sized {
  /** With the namespaces and classes around it. */
  readonly name?: string;
  readonly size?: number;
  readonly language?: Language;
}

/** `character` is set for the types that make strings. */
export interface BaseType extends Sized {
  readonly kind: 'base';
  readonly encoding: 'signed' | 'unsigned' | 'boolean' | 'float' | 'complex' | 'other';
  readonly isCharacter?: boolean;
}

export interface PointerType extends Sized {
  readonly kind: 'pointer';
  readonly mark: '*' | '&' | '&&';
  target(): Type;
  /** Set for a pointer to a member of this class. */
  owner?(): Type;
}

export interface ArrayType extends Sized {
  readonly kind: 'array';
  element(): Type;
  /** As `__m128` is. It is aligned as a whole. */
  readonly isVector?: boolean;
  /** Missing for a flexible member. That of a variable-length array depends on the frame. */
  readonly count?: bigint | ((machine: Machine) => bigint);
}

export interface Member {
  /** Missing for a base class, and for an anonymous structure or union. */
  readonly name?: string;
  type(): Type;
  /** In bytes. That of a virtual base is read from the object. */
  readonly offset: number | ((object: bigint, machine: Machine) => bigint);
  /** From `offset`, in the order of memory: from the lowest bit on a little-endian CPU, else from the highest. */
  readonly bits?: { readonly first: number; readonly count: number };
  readonly isBase?: boolean;
  /** Where the compiler says. */
  readonly alignment?: number;
  /** Made by the compiler, as a pointer to a virtual table is. */
  readonly isArtificial?: boolean;
}

/** A Rust enum. The variant without tags holds all the other values, as in a niche. */
export interface Variants {
  readonly tag?: Member;
  readonly list: readonly { readonly tag?: bigint; readonly member: Member }[];
}

export interface TemplateArgument {
  readonly name?: string;
  type(): Type;
  readonly value?: bigint;
}

export interface RecordType extends Sized {
  readonly kind: 'record';
  readonly keyword: 'struct' | 'class' | 'union';
  /** Set when only its name is known here. Another unit or module may define it. */
  readonly isDeclaration?: boolean;
  members(): readonly Member[];
  statics(): readonly Variable[];
  variants(): Variants | undefined;
  /** With packs spread out. */
  templateArguments(): readonly TemplateArgument[];
  /** A type or a typedef that is declared inside it. */
  nested(name: string): Type | undefined;
  /** Where the compiler says. */
  readonly alignment?: number;
}

export interface EnumType extends Sized {
  readonly kind: 'enum';
  readonly isSigned: boolean;
  /** Set when its names are written after its own. */
  readonly isScoped?: boolean;
  enumerators(): readonly { readonly name: string; readonly value: bigint }[];
}

/** A typedef has a name, and a qualifier has none. */
export interface AliasType extends Sized {
  readonly kind: 'alias';
  readonly qualifier?: 'const' | 'volatile' | 'restrict' | '_Atomic';
  target(): Type;
}

export interface FunctionType extends Sized {
  readonly kind: 'function';
  returns(): Type;
  parameters(): readonly Type[];
  readonly isVariadic?: boolean;
}

/** `damaged` stands for a type that could not be read. */
export interface EmptyType extends Sized {
  readonly kind: 'void' | 'damaged';
}

export type Type = BaseType | PointerType | ArrayType | RecordType | EnumType | AliasType | FunctionType | EmptyType;

export const VOID: Type = { kind: 'void', name: 'void' };
export const DAMAGED: Type = { kind: 'damaged', name: '<damaged type>' };
