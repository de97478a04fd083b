import type { ReactElement, ReactNode } from 'react';
import type { Place } from '../../bytes/field';
import { inRadix } from '../../bytes/notation';
import { store } from '../../store';
import { useRadix } from '../../store/hooks';
import { classes } from './classes';

interface LinkProps {
  readonly to: Place;
  /** How many bytes to select there. */
  readonly length?: number;
  readonly className?: string;
  /** For a link in a row that Enter already follows. */
  readonly skipsTab?: boolean;
  readonly title?: string;
  readonly children?: ReactNode;
}

export function inMemory(position: bigint): Place {
  return { space: 'memory', position };
}

export function inFile(offset: number): Place {
  return { space: 'file', position: BigInt(offset) };
}

/** Shows a place in Hex. Its text is the position, unless it has children. It is a span so that it can be selected. */
export function Link({ to, length, className, skipsTab, title, children }: LinkProps): ReactElement {
  const radix = useRadix();
  function follow(event: { stopPropagation(): void }): void {
    event.stopPropagation();
    store().goTo(to, length);
  }
  return (
    <span
      role="link"
      tabIndex={skipsTab ? -1 : 0}
      className={classes('link', className)}
      title={title}
      onClick={follow}
      onKeyDown={(event) => event.key === 'Enter' && follow(event)}
    >
      {children ?? inRadix(to.position, radix)}
    </span>
  );
}
