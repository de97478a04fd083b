import type { ReactElement, ReactNode } from 'react';
import { manualAddress, type Place } from './place';
import { followManualLink } from './reading';
import './manual-link.css';

interface Props extends Place {
  readonly className?: string;
  readonly children?: ReactNode;
}

/** Opens a page of docs/ over whatever is on screen. */
export function ManualLink({ className = 'manual-link', children = 'Manual', ...place }: Props): ReactElement {
  return (
    <a className={className} href={manualAddress(place)} onClick={followManualLink}>
      {children}
    </a>
  );
}
