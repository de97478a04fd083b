import type { CSSProperties, ReactElement } from 'react';

/** Panes one beneath another, on a page that scrolls. Each has a key, and a height in pixels where the window allows. */
export function Column({ panes }: { readonly panes: readonly (readonly [number, ReactElement])[] }): ReactElement {
  return (
    <div className="column">
      {panes.map(([height, pane]) => (
        <div key={pane.key} style={{ '--height': `${height}px` } as CSSProperties}>
          {pane}
        </div>
      ))}
    </div>
  );
}
