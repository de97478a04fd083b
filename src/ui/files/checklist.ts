import { useStore } from '../../store';
import { useAnswer } from '../../store/hooks';
import type { FileRow } from '../../worker/queries/file-checklist';
import { useIsSample } from '../shared/Advice';

export function useChecklist(): readonly FileRow[] | undefined {
  const isSample = useIsSample();
  const rows = useAnswer(
    'files',
    useStore((state) => state.thread),
  )?.value;
  return rows?.map((row) =>
    isSample && ['wanted', 'optional'].includes(row.state)
      ? { ...row, state: 'optional', note: 'not in this sample' }
      : row,
  );
}
