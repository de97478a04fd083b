import { type RefObject, useLayoutEffect, useRef } from 'react';

/** Scrolls a list so that its current line is in the middle, whenever `key` changes. */
export function useCentred(key: string): RefObject<HTMLDivElement | null> {
  const list = useRef<HTMLDivElement>(null);
  // biome-ignore lint/correctness/useExhaustiveDependencies: `key` stands for the lines.
  useLayoutEffect(() => {
    const line = list.current?.querySelector<HTMLElement>('[aria-current]');
    if (list.current && line)
      list.current.scrollTop = line.offsetTop - (list.current.clientHeight - line.offsetHeight) / 2;
  }, [key]);
  return list;
}
