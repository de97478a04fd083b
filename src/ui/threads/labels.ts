import type { ThreadGroup, ThreadInfo } from '../../worker/protocol';

/** Like `4127 settler, crashed`. */
export function threadLabel({ id, title, name, isMain, crashed }: ThreadInfo): string {
  if (id === undefined) return title;
  return [name ? `${id} ${name}` : id, isMain && 'main', crashed && 'crashed'].filter(Boolean).join(', ');
}

export function callsText({ calls }: ThreadGroup): string {
  return calls.join(' ← ') || 'No frames';
}
