import { MenuItem } from '@ariakit/react';
import type { ReactElement } from 'react';
import { store, useStore } from '../../store';
import type { Problem } from '../../store/file-slice';
import { IconButton } from '../shared/controls';
import { DropMenu } from '../shared/DropMenu';
import { Prose } from '../shared/Prose';

const PLAIN = 'raw';

function Retry({ input, formats }: NonNullable<Problem['retry']>): ReactElement {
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

export function ProblemBanner(): ReactElement | null {
  const problem = useStore((state) => state.problem);
  if (!problem) return null;
  return (
    <div className="problem" role="alert">
      <div>
        <strong>{problem.title}</strong>
        <p>
          <Prose text={problem.message} />
        </p>
        {problem.retry && <Retry {...problem.retry} />}
      </div>
      <IconButton icon="close" label="Dismiss" onClick={store().dismissProblem} />
    </div>
  );
}
