import type { Field } from '../bytes/field';
import { hex } from '../bytes/notation';
import { chars, rawField } from '../bytes/scalars';
import { type Abi, type ByteSource, sliceOf } from '../bytes/source';
import { type Decoder, struct } from '../bytes/struct';
import { type Section, spanOf } from '../model/section';
import { NOTE_HEADER_SIZE, type Note, noteHeader } from './notes';

export interface NoteKind {
  readonly name: string;
  readonly decoder?: Decoder;
}

export function noteSection(source: ByteSource, abi: Abi, note: Note, kind: NoteKind | undefined): Section {
  function fields(): Field[] {
    const head = noteHeader.fields(sliceOf(source, note.offset, NOTE_HEADER_SIZE, abi));
    const name = struct('name', { name: chars(note.nameSize).means('Who defines the type') });
    const decoded = kind?.decoder?.fields(note.data()) ?? [];
    const { offset, size } = decoded.length > 0 ? spanOf(decoded) : { offset: note.dataOffset, size: 0 };
    const restSize = note.dataOffset + note.dataSize - (offset + size);
    const rest = sliceOf(source, offset + size, Math.min(restSize, 64), abi);
    const isPadding = decoded.length > 0 && restSize < abi.maxAlign && rest.bytes.every((byte) => byte === 0);
    return [
      ...head.map((field) =>
        field.name === 'n_type' ? { ...field, decimal: note.type < 0x100, meaning: kind?.name ?? 'unknown' } : field,
      ),
      ...name.fields(sliceOf(source, note.offset + NOTE_HEADER_SIZE, note.nameSize, abi)),
      ...decoded,
      ...(restSize > 0
        ? [rawField(decoded.length > 0 ? '(rest)' : 'desc', rest, isPadding ? 'Padding' : 'Not decoded', restSize)]
        : []),
    ];
  }
  const name = kind?.name ?? `${note.owner || 'Unnamed'} note ${hex(note.type)}`;
  return { name, offset: note.offset, size: note.size, structure: kind?.decoder?.name, fields };
}
