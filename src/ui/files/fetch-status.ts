import { byteSize, counted } from '../../bytes/notation';
import type { Fetch } from '../../store/fetching';

export function fetchStatus({ isRunning, fetched, losses, total, bytes }: Fetch): string {
  const size = bytes > 0 ? `, ${byteSize(bytes)}` : '';
  if (isRunning) return `Fetching: ${fetched + losses.length} of ${counted(total, 'file')}${size}`;
  return total > 0 ? `Fetched ${fetched} of ${counted(total, 'file')}${size}` : 'Nothing was left to fetch';
}
