import { MenuItem } from '@ariakit/react';
import type { ReactElement } from 'react';
import { store } from '../../store';
import type { Problem } from '../../store/file-slice';
import { DropMenu } from '../shared/DropMenu';

const PLAIN = 'raw';

export function Retry({ input, formats }: NonNullable<Problem['retry']>): ReactElement {
  return (
    <div className="retry">
      <DropMenu label="Open as…" className="button" placement="bottom-start">
        {formats
          .filter(({ name }) => name !== PLAIN)
          .map(({ name, title }) => (
            <MenuItem key={name} onClick={() => store().open([input], name)}>
              {title.replace(/^an? /, '')}
            </MenuItem>
          ))}
      </DropMenu>
      <button type="button" className="button" onClick={() => store().open([input], PLAIN)}>
        Show as plain hex
      </button>
    </div>
  );
}
