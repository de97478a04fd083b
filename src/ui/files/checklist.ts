import { useStore } from '../../store';
import { useAnswer } from '../../store/hooks';
import type { FileRow } from '../../worker/file-checklist';

export function useChecklist(): readonly FileRow[] | undefined {
  return useAnswer(
    'files',
    useStore((state) => state.thread),
  )?.value;
}
