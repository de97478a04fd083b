/** A system whose notes are not read. Their owner's name still says which it is. */
import type { Note } from '../../elf/notes';
import { type Dialect, NO_READING } from './dialect';

/** Names that any system, or a tool that writes cores, may use. */
const COMMON_OWNERS = new Set(['CORE', 'LINUX', 'GDB', 'GNU']);
const TITLES = new Map([['win32', 'Cygwin']]);

export function foreignOwner(notes: readonly Note[]): string | undefined {
  return notes.find(({ owner }) => !COMMON_OWNERS.has(owner) && /^[A-Za-z][\w .-]{1,31}$/.test(owner))?.owner;
}

export const otherDialect: Dialect = {
  claims: (notes) => notes.length > 0,
  read({ notes }) {
    const owner = foreignOwner(notes);
    const title = owner && (TITLES.get(owner) ?? owner);
    return {
      ...NO_READING,
      system: title ? { name: title.toLowerCase().replace(/[^a-z\d]+/g, '-'), title } : undefined,
      unread: `This core's notes are ${owner ? `named ${owner}` : 'of an unknown system'}, and are not read. Any signal, threads and registers are in them.`,
    };
  },
};
