/** A file that the page reads by Range requests. */
export interface ServedFile {
  readonly name: string;
  readonly size: number;
  readonly url: string;
}

/** The command lists its files in a meta element of this name. */
export const SERVED_FILES_META = 'coreloupe-files';
