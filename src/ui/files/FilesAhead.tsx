import type { ReactElement } from 'react';
import { useStore } from '../../store';
import { nameOf } from '../../store/file-slice';
import './files.css';

const MAX_NAMED = 3;

/** Says that binaries and sources which came before their core are not lost. */
export function FilesAhead(): ReactElement | null {
  const ahead = useStore((state) => state.ahead);
  if (ahead.length === 0) return null;
  const names = ahead.length > MAX_NAMED ? nameOf(ahead) : [...new Set(ahead.map((each) => nameOf([each])))].join(', ');
  return (
    <p role="status" className="files-ahead is-stack">
      Kept {names}. Now drop the core.
    </p>
  );
}
