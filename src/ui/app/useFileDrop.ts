import { useEffect } from 'react';
import { printable } from '../../bytes/text';
import { store } from '../../store';
import { filesIn } from './folders';

async function openDropped({ items }: DataTransfer): Promise<void> {
  // The items are gone once the event has been handled, so all are taken before the first wait.
  const dropped = [...items]
    .filter(({ kind }) => kind === 'file')
    .map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  const found = await Promise.all(
    dropped.map(({ entry, file }) =>
      entry?.isDirectory ? filesIn(entry as FileSystemDirectoryEntry) : file ? [file] : [],
    ),
  );
  const [inputs, folder] = [found.flat(), dropped[0]?.entry];
  if (inputs.length > 0) await store().open(inputs);
  else if (folder) store().report(`Cannot open ${printable(folder.name)}`, 'This folder is empty.');
}

/** Makes the whole window take a drop. */
export function useFileDrop(): void {
  useEffect(() => {
    // Entering a child comes before leaving its parent, so the count is 0 only outside the window.
    let depth = 0;
    function onDrag(event: DragEvent): void {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      if (event.type === 'dragover') return;
      depth = event.type === 'drop' ? 0 : Math.max(0, depth + (event.type === 'dragenter' ? 1 : -1));
      store().setDragging(depth > 0);
      if (event.type === 'drop') void openDropped(event.dataTransfer);
    }
    const listening = new AbortController();
    for (const type of ['dragenter', 'dragover', 'dragleave', 'drop'] as const)
      addEventListener(type, onDrag, { signal: listening.signal });
    return () => listening.abort();
  }, []);
}
