/** What a value looks like to a person: a summary, and children that are read only when they are asked for. */
import type { Absence } from '../model/debug-info';
import type { Text } from './strings';
import type { Value } from './value';

export interface Child {
  readonly name: string;
  readonly value: Value;
  /** In a map. */
  readonly key?: Value;
}

/** One line is made of `text`, then `string` in quotes, then the first `children` in their `brackets`. */
export interface View {
  readonly text?: string;
  /** As the JSON report has it. */
  readonly scalar?: string;
  readonly string?: Text;
  /** Set for a string, a sequence or a map, whose children's names are left out of the line. */
  readonly length?: bigint;
  /** An element below `length`, where it can be had without a walk. A string has these, and no `children`. */
  at?(index: bigint): Value;
  /** From the child with this index on. It may throw `Unavailable` at any point. */
  children?(first: number): Iterable<Child>;
  /** Without these, the children are not in the line. Empty ones are left out too if `text` is set. */
  readonly brackets?: '{}' | '()' | '[]';
  /** What a pointer of any kind leads to. It is followed only on request. */
  target?(): Value;
  /** The value that it stands for, where that has another type or place: a reference's object, say. */
  readonly actual?: Value;
  /** The name of the Rust enum's variant. */
  readonly variant?: string;
  readonly unavailable?: Absence;
  /** Of a container that must be walked: whether it is a map, even an empty one. */
  readonly isMap?: boolean;
  /** Why a smart pointer or an optional leads to nothing, in words that follow its type: "is null". */
  readonly emptiness?: string;
  /** Set when a printer made it, so that the raw view is another. */
  readonly isPrinted?: boolean;
}

/** The children of anything that can be indexed. */
export function indexed(length: bigint, at: (index: bigint) => Value): View {
  return {
    length,
    at,
    brackets: '{}',
    *children(first) {
      for (let index = BigInt(first); index < length; index++) yield { name: `[${index}]`, value: at(index) };
    },
  };
}

export function listed(brackets: View['brackets'], children: readonly Child[]): View {
  return { brackets, children: (first) => children.slice(first) };
}
