/** The newer form: an ELF core with a status note for each task, and notes of ESP-IDF's own. */
import { bareRiscv32 } from '../../arch/riscv';
import { xtensa } from '../../arch/xtensa';
import { lazy } from '../../bytes/lazy';
import { hex } from '../../bytes/notation';
import { chars } from '../../bytes/scalars';
import { type ByteSource, sliceOf } from '../../bytes/source';
import { struct } from '../../bytes/struct';
import { cString, startsWithAscii } from '../../bytes/text';
import { elfExcerpt } from '../../elf/excerpt';
import { ET_CORE, elfHeader, MAX_HEADER_SIZE, readElfHeader } from '../../elf/header';
import { type NoteKind, noteSection } from '../../elf/note-section';
import { NOTE_HEADER_SIZE, type Note, readNotes } from '../../elf/notes';
import { PT_LOAD, PT_NOTE, programHeader, readSegments, SEGMENT_TYPES, type Segment } from '../../elf/segments';
import { checkThreadCount } from '../../model/core';
import type { Cpu } from '../../model/cpu';
import { spanOf, structSection, tableSection } from '../../model/section';
import type { Warnings } from '../../model/warnings';
import { ABI, extraInfo, riscvStatus, versionNote, xtensaExtraInfo, xtensaStatus } from './layouts';
import { dumped, type Payload } from './payload';

const [NT_PRSTATUS, EXTRA_INFO, PANIC_DETAILS, CORE_DUMP_INFO] = [1, 677, 679, 8266];
const READ_AND_WRITE = 6;
const MAX_DETAILS = 1000;
const ENTRY_SIZE = 32;
/** Enough of a task's control block for its name and its stack's bounds. */
const TCB_SIZE = 512n;

interface Elf {
  readonly cpu: Cpu;
  readonly start: number;
  readonly tableOffset: number;
  readonly segments: readonly Segment[];
}

export function elfAt(source: ByteSource, start: number): Elf | undefined {
  const { header, abi } = readElfHeader(source.read(start, MAX_HEADER_SIZE)) ?? {};
  if (header?.e_type !== ET_CORE || abi?.wordSize !== 4 || !abi.littleEndian) return undefined;
  const cpu = [xtensa, bareRiscv32].find(({ elf }) => elf?.machines.includes(header.e_machine));
  const tableOffset = start + Number(header.e_phoff);
  const table = (): Segment[] =>
    readSegments(sliceOf(source, tableOffset, header.e_phnum * ENTRY_SIZE, ABI), ENTRY_SIZE);
  return cpu && { cpu, start, tableOffset, segments: table() };
}

/** Its own notes come last, and are lost with the end of the file. No other system marks its notes as writable. */
export function isEspElf(source: ByteSource): boolean {
  const notes = elfAt(source, 0)?.segments.filter(({ p_type }) => p_type === PT_NOTE) ?? [];
  return notes.some(
    ({ p_flags, p_offset }) =>
      p_flags === READ_AND_WRITE || startsWithAscii(source.read(Number(p_offset) + NOTE_HEADER_SIZE, 4), 'ESP_'),
  );
}

function notesOf(source: ByteSource, { start, segments }: Elf, warnings: Warnings): Note[] {
  let walkedTo = 0;
  return segments.flatMap(({ p_type, p_offset, p_filesz }) => {
    const offset = start + Number(p_offset);
    if (p_type !== PT_NOTE || offset < walkedTo) return [];
    walkedTo = offset + Number(p_filesz);
    const { notes, brokenAt } = readNotes(source, offset, walkedTo, ABI);
    if (brokenAt !== undefined)
      warnings.add('bad-note', `The note at ${hex(brokenAt)} is damaged, so it and those after it are lost.`, brokenAt);
    return notes;
  });
}

export function readElfPayload(source: ByteSource, elf: Elf, warnings: Warnings): Payload {
  const { cpu, start, tableOffset, segments } = elf;
  const notes = notesOf(source, elf, warnings);
  const [status, extra] = cpu === xtensa ? [xtensaStatus, xtensaExtraInfo] : [riscvStatus, extraInfo];
  const isStatus = ({ owner, type }: Note): boolean => owner === 'CORE' && type === NT_PRSTATUS;
  // esp-coredump adds the chip's revision under the same type.
  const info = notes.find(({ owner, type }) => type === CORE_DUMP_INFO && owner === 'ESP_CORE_DUMP_INFO');
  const [extraNote, details] = [EXTRA_INFO, PANIC_DETAILS].map((type) => notes.find((note) => note.type === type));
  function kindOf(note: Note): NoteKind {
    if (isStatus(note)) return { name: 'NT_PRSTATUS', decoder: status };
    const text = struct('text', { text: chars(Math.min(note.dataSize, MAX_DETAILS)) });
    const decoder = note === info ? versionNote : note === extraNote ? extra : note === details ? text : undefined;
    return { name: note.owner || 'Unnamed note', decoder };
  }

  const statuses = notes.filter(isStatus);
  checkThreadCount(statuses.length);
  const tasks = statuses.flatMap((note) => {
    const slice = note.data(status.size(ABI));
    const tcb = status.readPart(slice).pr_pid;
    return typeof tcb === 'bigint' ? { tcb, status: { layout: status, slice } } : [];
  });
  const extraSlice = extraNote?.data(extra.size(ABI));
  const noted = extraSlice && extraInfo.read(extraSlice)?.crashed_task_tcb;
  const { version, app_elf_sha256 = '' } = info ? versionNote.readPart(info.data(versionNote.size(ABI))) : {};
  const spans = segments.map(({ p_offset, p_filesz }) => ({
    offset: start + Number(p_offset),
    size: Number(p_filesz),
  }));
  return {
    cpu,
    tasks,
    // The task that was running is written first.
    crashedTcb: noted ?? tasks[0]?.tcb,
    mappings: segments.flatMap(({ p_type, p_vaddr, p_filesz, p_offset }) =>
      p_type === PT_LOAD ? dumped(p_vaddr, Number(p_filesz), start + Number(p_offset)) : [],
    ),
    sections: [
      structSection('ELF header', elfHeader, source, start, ABI),
      tableSection('Program headers', tableOffset, ENTRY_SIZE, segments.length, (index) => {
        const name = SEGMENT_TYPES[segments[index]?.p_type ?? 0] ?? 'Segment';
        return structSection(name, programHeader(ABI), source, tableOffset + index * ENTRY_SIZE, ABI);
      }),
      ...(notes.length > 0
        ? [
            {
              name: 'Notes',
              ...spanOf(notes),
              children: lazy(() => notes.map((note) => noteSection(source, ABI, note, kindOf(note)))),
              startsOpen: true,
            },
          ]
        : []),
    ],
    end: spans.reduce((end, { offset, size }) => Math.max(end, offset + size), tableOffset),
    excerpt(wanted) {
      const blocks = tasks.map(({ tcb }) => ({ start: tcb, end: tcb + TCB_SIZE }));
      const placed = segments.map((segment) => ({ ...segment, p_offset: segment.p_offset + BigInt(start) }));
      return elfExcerpt({ source, abi: ABI, start, segments: placed }, [...wanted, ...blocks]);
    },
    version,
    appSha256: /^(?!0+$)[\da-f]+$/.test(app_elf_sha256) ? app_elf_sha256 : undefined,
    cause: cpu === xtensa && extraSlice ? { layout: extra, slice: extraSlice } : undefined,
    details: details && cString(details.data(MAX_DETAILS).bytes),
  };
}
