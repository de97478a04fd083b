import { lazy } from '../../bytes/lazy';
import { hex } from '../../bytes/notation';
import type { Layout } from '../../bytes/struct';
import { elfHeader, sectionHeader } from '../../elf/header';
import { noteSection } from '../../elf/note-section';
import type { Note } from '../../elf/notes';
import { PT_LOAD, programHeader, SEGMENT_TYPES } from '../../elf/segments';
import type { AddressSpace } from '../../model/address-space';
import { threadTitle } from '../../model/core';
import { memorySections, type Section, sectionGroup, spanOf, structSection, tableSection } from '../../model/section';
import { type Container, segmentHeaderOffset } from './container';
import type { Reading, ThreadNotes } from './dialect';

/** Each thread's notes are grouped where the first of them lies. */
function notesSection(container: Container, reading: Reading): Section {
  const sectionOf = (note: Note): Section => noteSection(container.source, container.abi, note, reading.kindOf(note));
  const listed = lazy(() => {
    const threadOf = new Map<Note, ThreadNotes>();
    for (const thread of reading.threads) for (const note of thread.notes) threadOf.set(note, thread);
    const parts: (Note | ThreadNotes)[] = [];
    for (const note of container.notes) {
      const owner = threadOf.get(note);
      if (!owner || owner.notes[0] === note) parts.push(owner ?? note);
    }
    return parts;
  });
  function childOf(part: Note | ThreadNotes): Section {
    if (!('thread' in part)) return sectionOf(part);
    return { crashed: part.thread.crashed, ...sectionGroup(threadTitle(part.thread), part.notes, sectionOf) };
  }
  const entries = {
    get length() {
      return listed().length;
    },
    at: (index: number) => childOf(listed()[index] as Note | ThreadNotes),
  };
  const children = lazy(() => listed().map(childOf));
  return { name: 'Notes', ...spanOf(container.notes), children, entries, startsOpen: true };
}

export function sectionTree(container: Container, reading: Reading, memory: AddressSpace): Section[] {
  const { source, abi, header, segments, notes } = container;
  const at = (name: string, layout: Layout<unknown>, offset: number): Section =>
    structSection(name, layout, source, offset, abi);
  const sections = [at('ELF header', elfHeader, 0)];

  if (segments.length > 0) {
    sections.push(
      tableSection('Program headers', Number(header.e_phoff), header.e_phentsize, segments.length, (index) => {
        const { p_type = 0, p_vaddr = 0n } = segments[index] ?? {};
        const name = `${SEGMENT_TYPES[p_type] ?? hex(p_type)}${p_type === PT_LOAD ? ` ${hex(p_vaddr)}` : ''}`;
        return at(name, programHeader(abi), segmentHeaderOffset(header, index));
      }),
    );
  }
  if (notes.length > 0) sections.push(notesSection(container, reading));

  sections.push(...memorySections(memory, source));
  if (
    header.e_shnum > 0 &&
    header.e_shoff > 0n &&
    header.e_shoff < source.size &&
    header.e_shentsize === sectionHeader.size(abi)
  ) {
    const start = Number(header.e_shoff);
    sections.push(
      tableSection('Section headers', start, header.e_shentsize, header.e_shnum, (index) =>
        at(`Section ${index}`, sectionHeader, start + index * header.e_shentsize),
      ),
    );
  }
  return sections.sort((a, b) => a.offset - b.offset);
}
