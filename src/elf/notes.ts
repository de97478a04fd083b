import { jsonIn, textAt } from '../bytes/json';
import { hexBytes } from '../bytes/notation';
import { overLimit } from '../bytes/refusal';
import { u32 } from '../bytes/scalars';
import { type Abi, alignUp, type ByteSource, memorySource, type Slice, sliceOf } from '../bytes/source';
import { struct } from '../bytes/struct';
import { cString, untilNul } from '../bytes/text';
import type { Package } from '../model/package';

export const noteHeader = struct('Elf_Nhdr', {
  n_namesz: u32.means("Size of the owner's name"),
  n_descsz: u32.means('Size of the data'),
  n_type: u32.means('Means something only with the name'),
});

export const NOTE_HEADER_SIZE = 12;
const MAX_NAME_SIZE = 256;
/** A thread has up to about ten. */
const MAX_NOTES = 1_000_000;
/** Only a mapped-file list comes near this. */
const MAX_DATA_READ = 256 << 20;

/** A class, since a closure for each of a million notes would double their memory. */
export class Note {
  constructor(
    private readonly file: { readonly source: ByteSource; readonly abi: Abi },
    readonly owner: string,
    readonly type: number,
    /** Of the whole note, from its header to its padding. */
    readonly offset: number,
    readonly size: number,
    readonly nameSize: number,
    readonly dataOffset: number,
    readonly dataSize: number,
  ) {}

  /** Shorter than `dataSize` where the file was cut off. */
  data(maxLength = MAX_DATA_READ): Slice {
    return sliceOf(this.file.source, this.dataOffset, Math.min(this.dataSize, maxLength), this.file.abi);
  }
}

export function checkNoteCount(count: number): void {
  if (count > MAX_NOTES) throw overLimit(undefined, 'note', MAX_NOTES);
}

/**
 * Walks the notes from `start` to `end`. `brokenAt` is set where one makes no sense, which ends the walk. In a
 * core they are aligned to 4, whatever the word size and the segment's alignment.
 */
export function readNotes(
  source: ByteSource,
  start: number,
  end: number,
  abi: Abi,
  alignment = 4,
): { notes: Note[]; brokenAt?: number } {
  const notes: Note[] = [];
  const file = { source, abi };
  for (let offset = start; offset + NOTE_HEADER_SIZE <= end; ) {
    const header = noteHeader.read(sliceOf(source, offset, NOTE_HEADER_SIZE, abi));
    if (!header) break;
    const { n_namesz: nameSize, n_descsz: dataSize, n_type: type } = header;
    if (nameSize === 0 && dataSize === 0 && type === 0) break;
    const dataOffset = offset + alignUp(NOTE_HEADER_SIZE + nameSize, alignment);
    if (nameSize > MAX_NAME_SIZE || dataOffset + dataSize > end) return { notes, brokenAt: offset };
    if (dataOffset > source.size) break;

    const size = Math.min(dataOffset + alignUp(dataSize, alignment), end) - offset;
    const owner = cString(source.read(offset + NOTE_HEADER_SIZE, nameSize));
    checkNoteCount(notes.length + 1);
    notes.push(new Note(file, owner, type, offset, size, nameSize, dataOffset, dataSize));
    offset += size;
  }
  return { notes };
}

const NT_GNU_BUILD_ID = 3;
const NT_FDO_PACKAGING_METADATA = 0xcafe1a7e;
const PACKAGE_KEYS = ['type', 'name', 'version', 'architecture', 'os', 'osVersion', 'debugInfoUrl'] as const;
const MAX_PACKAGE_TEXT = 200;

function noteIn(bytes: Uint8Array, abi: Abi, alignment: bigint, owner: string, type: number): Uint8Array | undefined {
  const { notes } = readNotes(memorySource(bytes), 0, bytes.length, abi, alignment === 8n ? 8 : 4);
  return notes.find((note) => note.owner === owner && note.type === type && note.dataSize > 0)?.data().bytes;
}

/** The build id among the notes of an executable's segment. */
export function buildIdIn(bytes: Uint8Array, abi: Abi, alignment: bigint): string | undefined {
  const id = noteIn(bytes, abi, alignment, 'GNU', NT_GNU_BUILD_ID);
  return id && hexBytes(id);
}

/** systemd.io/ELF_PACKAGE_METADATA: one JSON object, ended by a zero. */
export function packageIn(bytes: Uint8Array, abi: Abi, alignment: bigint): Package | undefined {
  const note = noteIn(bytes, abi, alignment, 'FDO', NT_FDO_PACKAGING_METADATA);
  const json = note && jsonIn(memorySource(untilNul(note)));
  const known = PACKAGE_KEYS.flatMap((key) =>
    textAt(json, key) ? [[key, textAt(json, key)?.slice(0, MAX_PACKAGE_TEXT)]] : [],
  );
  return known.length > 0 ? Object.fromEntries(known) : undefined;
}
