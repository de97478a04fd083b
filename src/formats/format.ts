import type { ByteSource } from '../bytes/source';
import type { Core, Named } from '../model/core';

/** How far a file got through a format's tests. */
export interface Verdict {
  /** The share of the tests that it passed. */
  readonly closeness: number;
  /** The first that it failed, as a clause: "the word at 278 is not 0141772". */
  readonly failure?: string;
  /** Set when it passed a test that is a magic number. Other matches count only if there is no such one. */
  readonly hasMagic?: boolean;
}

export interface Format extends Named {
  /** Goes by content alone, and reads only a little. */
  recognise(source: ByteSource): Verdict;
  /**
   * Throws a `Refusal` only when nothing can be shown; lesser damage becomes a warning. With "Open as", it is
   * called on files that it did not recognise.
   */
  parse(source: ByteSource, fileName: string): Core;
  /** The names of the conversions that its cores can offer. */
  readonly convertsTo?: readonly string[];
}

export type Test = readonly [passed: boolean, failure: string];

export function verdictOf(tests: readonly Test[], hasMagic = false): Verdict {
  const failed = tests.filter(([passed]) => !passed);
  return { closeness: 1 - failed.length / tests.length, failure: failed[0]?.[1], hasMagic };
}

/** The better of several ways to recognise one format. */
export function closest(first: Verdict, ...others: Verdict[]): Verdict {
  return others.reduce((best, verdict) => (verdict.closeness > best.closeness ? verdict : best), first);
}

export function documentsOnly(what: string): string {
  return `${what} checked only against documents. We would welcome a real one.`;
}
