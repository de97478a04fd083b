/** A file that the page reads by Range requests. */
export interface ServedFile {
  readonly name: string;
  readonly size: number;
  readonly url: string;
}

/** The command lists its files in a meta element of this name. */
export const SERVED_FILES_META = 'coreloupe-files';

/** The status for a file that is no longer what it was. */
export const GONE = 410;
