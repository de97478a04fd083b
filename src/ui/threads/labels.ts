import type { ThreadInfo } from '../../worker/queries/core-info';
import type { ThreadGroup } from '../../worker/queries/frames/thread-groups';

/** Like `4127 settler, crashed`. */
export function threadLabel({ id, title, name, isMain, crashed }: ThreadInfo): string {
  if (id === undefined) return title;
  return `${id}${name ? ` ${name}` : ''}${isMain ? ' (main)' : ''}${crashed ? ', crashed' : ''}`;
}

export function callsText({ calls, isDoubtful }: ThreadGroup): string {
  return (isDoubtful ? '(doubtful) ' : '') + (calls.join(' ← ') || 'No frames');
}
