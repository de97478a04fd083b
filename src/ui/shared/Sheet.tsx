import { Dialog, DialogHeading } from '@ariakit/react';
import type { ReactElement, ReactNode } from 'react';
import { IconButton } from './controls';

interface SheetProps {
  readonly title: string;
  readonly className: string;
  readonly isOpen: boolean;
  readonly closeLabel: string;
  readonly link: ReactNode;
  readonly children: ReactNode;
  onClose(): void;
}

export function Sheet({ title, className, isOpen, closeLabel, link, children, onClose }: SheetProps): ReactElement {
  return (
    <Dialog
      open={isOpen}
      onClose={onClose}
      className={`popover sheet ${className}`}
      backdrop={<div className="backdrop" />}
      unmountOnHide
    >
      <div className="sheet-bar">
        <DialogHeading>{title}</DialogHeading>
        {link}
        <IconButton icon="close" label={closeLabel} onClick={onClose} />
      </div>
      {children}
    </Dialog>
  );
}
