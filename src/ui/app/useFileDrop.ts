import { useEffect } from 'react';
import { FOLDER_MESSAGE } from '../../bytes/refusal';
import { printable } from '../../bytes/text';
import { store } from '../../store';

function openDropped({ items }: DataTransfer): void {
  const dropped = [...items].filter(({ kind }) => kind === 'file');
  const folder = dropped.map((item) => item.webkitGetAsEntry()).find((entry) => entry?.isDirectory);
  const files = dropped.flatMap((item) => (item.webkitGetAsEntry()?.isDirectory ? [] : (item.getAsFile() ?? [])));
  if (files.length > 0) void store().open(files);
  else if (folder) store().report(`Cannot open ${printable(folder.name)}`, FOLDER_MESSAGE);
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
      if (event.type === 'drop') openDropped(event.dataTransfer);
    }
    const listening = new AbortController();
    for (const type of ['dragenter', 'dragover', 'dragleave', 'drop'] as const)
      addEventListener(type, onDrag, { signal: listening.signal });
    return () => listening.abort();
  }, []);
}
