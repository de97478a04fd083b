import type { ServedFile } from './served-file';

export interface FileInFolder {
  readonly name: string;
  readonly size: number;
  readonly path: string;
  readonly file: File;
}

/** A file that the page has read for a worker that cannot. It has a path if it came in a folder. */
export interface PassedFile extends Pick<File, 'name' | 'size'>, Partial<Pick<FileInFolder, 'path'>> {
  readonly parts: readonly Uint8Array[];
}

export type Input = File | FileInFolder | ServedFile | PassedFile;
