import type { ReactElement, ReactNode } from 'react';

interface PaneProps {
  readonly name: string;
  /** Replaces the heading, as tabs do. */
  readonly heading?: ReactNode;
  readonly tools?: ReactNode;
  readonly children: ReactNode;
}

export function Pane({ name, heading = <h2>{name}</h2>, tools, children }: PaneProps): ReactElement {
  return (
    <section className="pane" aria-label={name}>
      <div className="pane-bar">
        {heading}
        {tools}
      </div>
      {children}
    </section>
  );
}

/** Why a pane has nothing to show. */
export function Empty({ children }: { readonly children: ReactNode }): ReactElement {
  return <p className="empty">{children}</p>;
}
