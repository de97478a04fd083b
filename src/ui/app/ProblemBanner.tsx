import type { ReactElement } from 'react';
import { store, useStore } from '../../store';
import { IconButton } from '../shared/controls';
import { Prose } from '../shared/Prose';
import { useLater } from './useLater';

export function ProblemBanner(): ReactElement | null {
  const problem = useStore((state) => state.problem);
  const { Retry } = useLater();
  if (!problem) return null;
  return (
    <div className={problem.isNotice ? 'problem is-notice' : 'problem'} role={problem.isNotice ? 'status' : 'alert'}>
      <div>
        <strong>{problem.title}</strong>
        <p>
          <Prose text={problem.message} />
        </p>
        {problem.retry && Retry && <Retry {...problem.retry} />}
        {problem.remedy && (
          <div className="retry">
            <button type="button" className="button" onClick={problem.remedy.act}>
              {problem.remedy.label}
            </button>
          </div>
        )}
      </div>
      <IconButton icon="close" label="Dismiss" onClick={store().dismissProblem} />
    </div>
  );
}
