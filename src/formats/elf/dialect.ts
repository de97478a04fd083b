import type { Field } from '../../bytes/field';
import { counted, hex } from '../../bytes/notation';
import type { Extent } from '../../bytes/sorted';
import type { Abi, Slice } from '../../bytes/source';
import type { Decoder, Layout } from '../../bytes/struct';
import type { NoteKind } from '../../elf/note-section';
import type { Note } from '../../elf/notes';
import { checkThreadCount, type Kernel, type Named, type Process, type Signal, type Thread } from '../../model/core';
import { type Cpu, type SavedRegisters, threadState } from '../../model/cpu';
import type { Warnings } from '../../model/warnings';
import type { System } from '../../os/system';
import type { Auxv } from './auxv';

/** One system's notes. */
export interface Dialect {
  claims(notes: readonly Note[], cpu: Cpu, abi: Abi): boolean;
  read(context: Context): Reading;
  readonly dropsTrailingZeros?: boolean;
  /** Set where the kernel writes no segment for some mappings, even if it writes empty ones for others. */
  readonly omitsMappings?: boolean;
}

export interface Context {
  readonly notes: readonly Note[];
  readonly cpu: Cpu;
  readonly abi: Abi;
  readonly warnings: Warnings;
}

export type { NoteKind };

export interface MappedFile extends Extent {
  /** Empty for anonymous memory, which only FreeBSD lists. */
  readonly path: string;
  /** In the mapped file, not in the core. */
  readonly offset: bigint;
  readonly permissions?: string;
}

export interface ThreadNotes {
  readonly thread: Thread;
  readonly notes: readonly Note[];
}

/** What a system's notes say. */
export interface Reading {
  readonly system?: Named;
  /** Set for notes that are not understood: a sentence or two that say so. */
  readonly unread?: string;
  readonly process: Process;
  readonly signal?: Signal;
  readonly kernel?: Kernel;
  readonly isSnapshot: boolean;
  readonly threads: readonly ThreadNotes[];
  readonly auxv: Auxv;
  readonly files: readonly MappedFile[];
  readonly caveats: readonly string[];
  kindOf(note: Note): NoteKind | undefined;
}

export const NO_READING: Reading = {
  process: {},
  isSnapshot: false,
  threads: [],
  auxv: new Map(),
  files: [],
  caveats: [],
  kindOf: () => undefined,
};

/** Reads what there is of a note, and warns if that is less than its structure. */
export function readNote<V>(note: Note, layout: Layout<V>, { warnings }: Context): Partial<V> {
  const data = note.data();
  const whole = layout.read(data);
  if (!whole && data.bytes.length === note.dataSize) {
    const message = `The note at ${hex(note.offset)} has ${counted(note.dataSize, 'byte')}, too few for ${layout.name}.`;
    warnings.add('bad-note', message, note.offset);
  }
  return whole ?? layout.readPart(data);
}

export function decodeNotes(notes: readonly Note[], kindOf: Reading['kindOf']): Field[] {
  return notes.flatMap((note) => kindOf(note)?.decoder?.fields(note.data()) ?? []);
}

/** The system's layouts for this CPU, with a warning if we have none. */
export function savedRegisters({ cpu, warnings }: Context, system: System): SavedRegisters | undefined {
  const saved = cpu.saved[system.name];
  if (!saved) {
    warnings.add(
      'unknown-cpu',
      `How ${system.title} saves the registers of ${cpu.title} is not known, so their bytes are shown raw.`,
    );
  }
  return saved;
}

/** Decodes `prefix`, and then what follows it. */
export function after(prefix: Layout<unknown>, rest: Decoder | undefined, name = rest?.name ?? prefix.name): Decoder {
  function fields(slice: Slice): Field[] {
    const length = prefix.size(slice.abi);
    const tail = { ...slice, bytes: slice.bytes.subarray(length), offset: slice.offset + length };
    return [...prefix.fields(slice), ...(rest?.fields(tail) ?? [])];
  }
  return { name, fields };
}

interface ThreadSource extends Pick<Thread, 'id' | 'name' | 'crashed' | 'blocked'> {
  readonly notes: readonly Note[];
  /** The note that holds the general registers. */
  readonly status: Note | undefined;
  readonly hwcap?: bigint;
}

export function threadOf({ cpu, abi }: Context, kindOf: Reading['kindOf'], source: ThreadSource): ThreadNotes {
  const { notes, status, hwcap, id, name, crashed, blocked } = source;
  const general = (): Field[] => decodeNotes(status ? [status] : [], kindOf);
  const others = (): Field[] =>
    decodeNotes(
      notes.filter((note) => note !== status),
      kindOf,
    );
  const values = status && kindOf(status)?.decoder?.registerValues?.(status.data());
  return {
    thread: {
      id,
      name,
      crashed,
      blocked,
      ...threadState({ cpu, wordSize: abi.wordSize, general, others, hwcap, values }),
    },
    notes,
  };
}

/** Groups notes where a status note starts a thread, and those that follow belong to it. */
export function splitAtStatus(
  notes: readonly Note[],
  isStatus: (note: Note) => boolean,
  isPerThread: (note: Note) => boolean,
): { status: Note; notes: Note[] }[] {
  const groups: { status: Note; notes: Note[] }[] = [];
  for (const note of notes) {
    if (isStatus(note)) groups.push({ status: note, notes: [note] });
    else if (isPerThread(note)) groups.at(-1)?.notes.push(note);
  }
  checkThreadCount(groups.length);
  return groups;
}

export function groupByThreadId(notes: readonly Note[], idOf: (note: Note) => number | undefined): Map<number, Note[]> {
  const groups = new Map<number, Note[]>();
  for (const note of notes) {
    const id = idOf(note);
    if (id !== undefined && !groups.get(id)?.push(note)) groups.set(id, [note]);
  }
  checkThreadCount(groups.size);
  return groups;
}

/** The thread id in a note's name, as in `NetBSD-CORE@2`. */
export function idAfterAt({ owner }: Note, prefix: string): number | undefined {
  const digits = owner.startsWith(`${prefix}@`) ? owner.slice(prefix.length + 1) : '';
  return /^\d{1,10}$/.test(digits) ? Number(digits) : undefined;
}

export function uncheckedCaveat(system: System, cpu: Cpu): string {
  const layout = cpu.saved[system.name]?.inferred
    ? ' The register order is inferred, so the values are only probable.'
    : '';
  return `${system.title} on ${cpu.title} is read from its documented layout, and its registers have not been checked against a real core's.${layout}`;
}
