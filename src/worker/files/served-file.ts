/** A file that the page reads by Range requests. */
export interface ServedFile {
  readonly name: string;
  readonly size: number;
  readonly url: string;
  /** Set for one on a static host, with its Last-Modified if it has one. */
  readonly isPublished?: boolean;
  readonly modified?: string;
  /** Set for one that need not be read until it is wanted. */
  readonly isFound?: boolean;
  /** Set for a source: its path in the debug information. */
  readonly recordedPath?: string;
}

/** The command lists its files in a meta element of this name. */
export const SERVED_FILES_META = 'coreloupe-files';

/** The status for a file that is no longer what it was. */
export const GONE = 410;
