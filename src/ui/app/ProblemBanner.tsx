import type { ReactElement } from 'react';
import { store, useStore } from '../../store';
import { IconButton } from '../shared/controls';
import { Prose } from '../shared/Prose';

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
      </div>
      <IconButton icon="close" label="Dismiss" onClick={store().dismissProblem} />
    </div>
  );
}
