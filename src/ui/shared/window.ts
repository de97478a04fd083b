import { useState } from 'react';
import type { Page, Window } from '../../worker/queries/paging';

const BLOCK = 16;

/** The rows to ask for: those in view and a margin, in whole blocks so that a small scroll asks for nothing. */
export function windowAround(first: number, count: number): Window {
  return { first: Math.max(0, Math.floor(first / BLOCK) - 1) * BLOCK, count: (Math.ceil(count / BLOCK) + 3) * BLOCK };
}

export function rowAt<Row>(page: Page<Row> | undefined, index: number): Row | undefined {
  return page?.rows[index - page.first];
}

/** The window of a list that scrolls by itself. It changes only when the rows to ask for do. */
export function useWindow(): [Window, (window: Window) => void] {
  const [window, setWindow] = useState(windowAround(0, 1));
  return [
    window,
    (next) =>
      setWindow((previous) => (previous.first === next.first && previous.count === next.count ? previous : next)),
  ];
}
