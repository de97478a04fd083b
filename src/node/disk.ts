/** This machine's files, as the engine wants them. */
import { closeSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import * as paths from 'node:path';
import { Refusal } from '../bytes/refusal';
import type { ByteSource } from '../bytes/source';
import { decodeText } from '../bytes/text';
import type { Disk } from '../engine/host';
import type { OpenFile } from '../engine/open-file';
import { type LocalFile, openLocalFile, sourceOf } from './local-file';
import { systemPath } from './system-path';

function regularFile(path: string): string | undefined {
  try {
    const exact = systemPath(path);
    return statSync(exact).isFile() ? decodeText(realpathSync.native(exact, 'buffer')) : undefined;
  } catch {
    return undefined;
  }
}

function linkTarget(path: string): string | undefined {
  try {
    return decodeText(readlinkSync(systemPath(path), 'buffer'));
  } catch {
    return undefined;
  }
}

export class LocalDisk implements Disk {
  readonly paths = paths;
  readonly regularFile = regularFile;
  readonly linkTarget = linkTarget;
  private readonly opened = new Map<ByteSource, LocalFile>();

  /** Refuses a file that cannot be read. */
  openNamed(path: string, ifFolder?: string): OpenFile {
    const [local, name] = [openLocalFile(path, ifFolder), paths.basename(path)];
    const source = sourceOf(local);
    this.opened.set(source, local);
    return { name, path: name, diskPath: path, source, isFound: false };
  }

  open(path: string): OpenFile | undefined {
    try {
      return { ...this.openNamed(path), isFound: true };
    } catch (error) {
      if (error instanceof Refusal) return undefined;
      throw error;
    }
  }

  localFileOf({ source }: Pick<OpenFile, 'source'>): LocalFile | undefined {
    return this.opened.get(source);
  }

  openPaths(): string[] {
    return [...this.opened.values()].map(({ path }) => path);
  }

  close({ source }: Pick<OpenFile, 'source'>): void {
    const local = this.opened.get(source);
    if (local) closeSync(local.descriptor);
    this.opened.delete(source);
  }

  closeAll(): void {
    for (const source of this.opened.keys()) this.close({ source });
  }
}
