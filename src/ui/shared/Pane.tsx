import type { ReactElement, ReactNode } from 'react';
import { store, useStore } from '../../store';
import { slotOf } from '../../store/views';
import { classes } from './classes';
import { IconButton } from './controls';

interface PaneProps {
  readonly name: string;
  /** Replaces the heading, as tabs do. */
  readonly heading?: ReactNode;
  readonly tools?: ReactNode;
  readonly children: ReactNode;
}

export function useIsMaximised(pane: string): boolean {
  return useStore(({ maximised, view }) => maximised === slotOf(pane, view));
}

export function Pane({ name, heading = <h2>{name}</h2>, tools, children }: PaneProps): ReactElement {
  const isMaximised = useIsMaximised(name);
  return (
    <section className={classes('pane', isMaximised && 'maximised')} aria-label={name}>
      <div className="pane-bar">
        {heading}
        {tools}
        <span className="pane-size">
          <IconButton
            icon={isMaximised ? 'restore' : 'maximise'}
            label={isMaximised ? 'Restore' : 'Maximise'}
            onClick={() => store().toggleMaximised(name)}
          />
        </span>
      </div>
      {children}
    </section>
  );
}

/** Why a pane has nothing to show. */
export function Empty({ children }: { readonly children: ReactNode }): ReactElement {
  return <p className="empty">{children}</p>;
}
