/** All that the engine needs from where it runs. It reads files through their `ByteSource`s. */
import type { Progress } from '../bytes/archives';
import type { Spill } from '../bytes/unpack/spill';
import type { OpenFile } from './open-file';

/** It yields often, so that a host can show progress or stop. */
export type Work<Result> = Generator<Progress, Result>;

export interface Host {
  readonly spill: Spill;
  /** In a folder or an archive with more files than this, only those with a likely name are looked into. */
  readonly maxLooks: number;
  /** Missing where only the files that were given may be read. */
  readonly search?: Search;
}

export interface Search {
  readonly disk: Disk;
  readonly corePath: string;
  /** A folder. An image is given as a file. */
  readonly sysroot?: string;
}

export interface Disk {
  /** The real path of a regular file. A core can name any path, and merely opening a device or a pipe can have an effect. */
  regularFile(path: string): string | undefined;
  linkTarget(path: string): string | undefined;
  /** As a found file. Nothing, if it cannot be read. */
  open(path: string): OpenFile | undefined;
  close(file: OpenFile): void;
  readonly paths: {
    join(...parts: string[]): string;
    resolve(...parts: string[]): string;
    dirname(path: string): string;
    basename(path: string): string;
    isAbsolute(path: string): boolean;
  };
}
