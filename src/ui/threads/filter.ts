import type { ThreadGroup } from '../../worker/queries/frames/thread-groups';

/** Keeps the threads that have each word of `filter` in their label or on their stack. A number is looked for in labels alone. */
export function filtered(
  groups: readonly ThreadGroup[],
  labels: readonly string[],
  filter: string,
): readonly ThreadGroup[] {
  const words = filter
    .toLowerCase()
    .replace(/^\s*(thread|lwp|tid) (?=\d)/, '')
    .match(/\S+/g);
  if (!words) return groups;
  return groups.flatMap((group) => {
    const stack = `${group.words} ${group.source ?? ''} ${group.calls.join(' ')}`.toLowerCase();
    const wanted = words.filter((word) => /^\d+$/.test(word) || !stack.includes(word));
    const threads = group.threads.filter((index) =>
      wanted.every((word) => labels[index]?.toLowerCase().includes(word)),
    );
    return threads.length > 0 ? { ...group, threads } : [];
  });
}
