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

/** Looks and acts like a link. It is a span so that its text can be selected. */
export function Action({
  onFollow,
  className,
  skipsTab,
  title,
  children,
}: Omit<LinkProps, 'to' | 'length'> & { readonly onFollow: () => unknown }): ReactElement {
  function follow(event: { stopPropagation(): void }): void {
    event.stopPropagation();
    onFollow();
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
      {children}
    </span>
  );
}

/** Shows a place in Hex. Its text is the position, unless it has children. */
export function Link({ to, length, children, ...look }: LinkProps): ReactElement {
  const radix = useRadix();
  return (
    <Action {...look} onFollow={() => store().goTo(to, length)}>
      {children ?? inRadix(to.position, radix)}
    </Action>
  );
}
