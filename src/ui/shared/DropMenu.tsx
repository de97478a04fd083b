import { Menu, MenuButton, MenuProvider } from '@ariakit/react';
import type { ReactElement, ReactNode } from 'react';

interface DropMenuProps {
  readonly label: ReactNode;
  readonly className: string;
  readonly placement?: 'top-end' | 'bottom-end' | 'bottom-start';
  readonly children: ReactNode;
}

export function DropMenu({ label, className, placement = 'bottom-end', children }: DropMenuProps): ReactElement {
  return (
    <MenuProvider placement={placement}>
      <MenuButton className={className}>{label}</MenuButton>
      <Menu className="popover" gutter={4} unmountOnHide>
        {children}
      </Menu>
    </MenuProvider>
  );
}
