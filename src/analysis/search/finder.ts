/** Finds matches in bytes that are at hand. `scan.ts` shows it a whole core through such windows. */
export interface Finder {
  /** No match is longer than this, or looks further back. */
  readonly reach: number;
  /**
   * Reports, in order, the matches that begin from `from` up to `to`. `origin` is the position of the first of `bytes`.
   * Where matches must not overlap, it returns the end of the last.
   */
  find(bytes: Uint8Array, window: Window, report: (at: number, length: number) => void): number;
}

interface Window {
  readonly from: number;
  readonly to: number;
  readonly origin: bigint;
}
