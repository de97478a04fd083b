import type { TextFile } from './text-file';

const HEAD_SIZE = 4096;
const MAX_WARNINGS_SIZE = 1 << 22;

/** The line that makes text a Breakpad symbol file. Where the output of `dump_syms` was joined, its warnings come first. */
export function symbolFileModule(text: TextFile): { debugId?: string; name?: string } | undefined {
  if (text.read(0, 512).includes(0)) return undefined;
  const head = text.textAt(0, HEAD_SIZE);
  const searched = /\bwarn(ing)?\b/i.test(head) ? text.textAt(0, MAX_WARNINGS_SIZE) : head;
  return /^MODULE \S+ \S+ (?<debugId>[\da-fA-F]{9,}) (?<name>[^\r\n]*)/m.exec(searched)?.groups;
}
