import type { Input } from '../../worker/protocol';

const MAX_FILES = 200_000;
const MAX_DEPTH = 32;

/** For a file that came in a folder, with its path from that folder's own name. */
export function inFolder(file: File, path: string): Input {
  return { name: file.name, size: file.size, file, path };
}

async function entriesOf(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const reader = folder.createReader();
  const entries: FileSystemEntry[] = [];
  // Each call gives one batch, and the last an empty one.
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve) => reader.readEntries(resolve, () => resolve([])));
    if (batch.length === 0) return entries;
    entries.push(...batch);
  }
}

/** What cannot be read, such as a broken link, is passed over. */
export async function filesIn(folder: FileSystemDirectoryEntry, found: Input[] = [], depth = 0): Promise<Input[]> {
  const entries = await entriesOf(folder);
  const read = (entry: FileSystemFileEntry): Promise<unknown> =>
    new Promise((resolve) =>
      entry.file((file) => resolve(found.push(inFolder(file, entry.fullPath.slice(1)))), resolve),
    );
  await Promise.all(entries.filter((entry): entry is FileSystemFileEntry => entry.isFile).map(read));
  for (const entry of entries) {
    if (entry.isDirectory && entry.name !== '.git' && depth < MAX_DEPTH && found.length < MAX_FILES)
      await filesIn(entry as FileSystemDirectoryEntry, found, depth + 1);
  }
  return found;
}
