import type { Input } from '../../worker/files/input';

const MAX_FILES = 200_000;
const MAX_DEPTH = 32;

/** Browsers have two ways to read a dropped folder, and this is what both come to. */
type Item = { readonly name: string } & ({ file(): Promise<File> } | { children(): Promise<Item[]> });

interface FolderHandle extends FileSystemDirectoryHandle {
  values(): AsyncIterable<FileSystemHandle>;
}

function byHandle(handle: FileSystemHandle): Item {
  const { name } = handle;
  if (handle.kind === 'file') return { name, file: () => (handle as FileSystemFileHandle).getFile() };
  async function children(): Promise<Item[]> {
    const items: Item[] = [];
    for await (const child of (handle as FolderHandle).values()) items.push(byHandle(child));
    return items;
  }
  return { name, children };
}

function byEntry(entry: FileSystemEntry): Item {
  const { name } = entry;
  if (entry.isFile)
    return { name, file: () => new Promise((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject)) };
  async function children(): Promise<Item[]> {
    const reader = (entry as FileSystemDirectoryEntry).createReader();
    const items: Item[] = [];
    // Each call gives one batch, and the last an empty one.
    for (;;) {
      const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
      if (batch.length === 0) return items;
      items.push(...batch.map(byEntry));
    }
  }
  return { name, children };
}

/** For a file that came in a folder, with its path from that folder's own name. */
export function inFolder(file: File, path: string): Input {
  return { name: file.name, size: file.size, file, path };
}

/** What cannot be read, such as a broken link, is passed over. */
async function gather(item: Item, above: readonly string[], found: Input[]): Promise<void> {
  const path = [...above, item.name];
  if (found.length >= MAX_FILES || path.length > MAX_DEPTH || item.name === '.git') return;
  if ('file' in item) found.push(inFolder(await item.file(), path.join('/')));
  else await Promise.allSettled((await item.children()).map((child) => gather(child, path, found)));
}

/** Must be called while the drop is being handled: its items are gone afterwards. */
export async function droppedFiles(
  item: DataTransferItem & { getAsFileSystemHandle?(): Promise<FileSystemHandle | null> },
): Promise<Input[]> {
  const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
  if (!entry?.isDirectory) return file ? [file] : [];
  // Chromium refuses to list an entry for a page that was opened from a file.
  const handle = location.protocol === 'file:' ? await item.getAsFileSystemHandle?.().catch(() => null) : null;
  const found: Input[] = [];
  await Promise.allSettled([gather(handle ? byHandle(handle) : byEntry(entry), [], found)]);
  return found;
}
