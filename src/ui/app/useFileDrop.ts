import { useLayoutEffect } from 'react';
import { printable } from '../../bytes/text';
import { store } from '../../store';
import { droppedFiles } from './folders';

async function openDropped({ items }: DataTransfer): Promise<void> {
  const dropped = [...items].filter(({ kind }) => kind === 'file');
  const name = dropped[0]?.webkitGetAsEntry()?.name;
  const inputs = (await Promise.all(dropped.map(droppedFiles))).flat();
  if (inputs.length > 0) await store().open(inputs);
  else if (name)
    store().report(`Cannot open ${printable(name)}`, 'This folder is empty, or the browser may not read it.');
}

/** Makes the whole window take a drop. */
export function useFileDrop(): void {
  // Not `useEffect`: on a slow machine the page would invite a drop well before it listened for one.
  useLayoutEffect(() => {
    // Entering a child comes before leaving its parent, so the count is 0 only outside the window.
    let depth = 0;
    const listening = new AbortController();
    const options = { signal: listening.signal };
    function onDrag(event: DragEvent): void {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      if (event.type === 'dragover') return;
      if (event.type === 'dragenter')
        for (const type of ['dragleave', 'drop']) event.target?.addEventListener(type, onRemoved, options);
      depth = event.type === 'drop' ? 0 : Math.max(0, depth + (event.type === 'dragenter' ? 1 : -1));
      store().setDragging(depth > 0);
      if (event.type === 'drop') void openDropped(event.dataTransfer);
    }
    /** A pane can redraw under the pointer, and what is sent to an element that it removed never reaches the window. */
    function onRemoved(event: Event): void {
      if (!event.composedPath().includes(window)) onDrag(event as DragEvent);
    }
    for (const type of ['dragenter', 'dragover', 'dragleave', 'drop'] as const) addEventListener(type, onDrag, options);
    return () => listening.abort();
  }, []);
}
