import { Cursor, unlessDamaged } from '../../bytes/cursor';
import type { Field } from '../../bytes/field';
import { chars, raw, rawField, sized, u32, u64 } from '../../bytes/scalars';
import { type ByteSource, type Slice, sliceOf } from '../../bytes/source';
import { type Layout, struct } from '../../bytes/struct';
import { cString } from '../../bytes/text';
import { commandStart, LC, type MachFile } from '../../macho/commands';
import type { Span } from '../../model/section';

const MAX_PAYLOAD = 1 << 24;

export const noteCommand = struct('note_command', {
  ...commandStart,
  data_owner: chars(16),
  offset: u64.fileOffset(),
  size: sized(u64),
});
export const imageInfos = struct('all_image_infos', {
  version: u32,
  imgcount: u32,
  entries_fileoff: u64.fileOffset(),
  entries_size: u32,
});
export const loadBinary = struct('load_binary', {
  version: u32,
  uuid: raw(16),
  load_address: u64.address(),
  slide: u64,
  name: chars(1024),
});
export const mainBinary = struct('main_bin_spec', {
  version: u32,
  type: u32.named({ 1: 'kernel', 2: 'user process', 3: 'standalone' }),
  address: u64.address(),
});

const LAYOUTS = new Map<string, Layout<unknown>>([
  ['addrable bits', struct('addrable_bits', { version: u32, addressing_bits: u32 })],
  ['all image infos', imageInfos],
  ['load binary', loadBinary],
  ['main bin spec', mainBinary],
]);

export interface Note extends Span {
  readonly owner: string;
  payload(): Slice;
}

export function readNotes(source: ByteSource, { commands, abi }: MachFile): Note[] {
  return commands.flatMap((command) => {
    const values = command.kind === LC.NOTE ? noteCommand.read(command) : undefined;
    if (!values || values.offset + values.size > Number.MAX_SAFE_INTEGER) return [];
    const [offset, size] = [Number(values.offset), Number(values.size)];
    return {
      owner: values.data_owner,
      offset,
      size,
      payload: () => sliceOf(source, offset, Math.min(size, MAX_PAYLOAD), abi),
    };
  });
}

export function noteFields({ owner, payload }: Note): Field[] {
  const slice = payload();
  const textAt = { 'process metadata': 0, 'kern ver str': 4 }[owner];
  if (typeof textAt === 'number')
    return [
      {
        name: 'text',
        offset: slice.offset + textAt,
        size: slice.bytes.length - textAt,
        value: cString(slice.bytes.subarray(textAt)),
      },
    ];
  return LAYOUTS.get(owner)?.fields(slice) ?? [rawField('payload', slice, 'This note is not read')];
}

export function addressBits(notes: readonly Note[]): number | undefined {
  const slice = notes.find(({ owner }) => owner === 'addrable bits')?.payload();
  const bits = slice && unlessDamaged(() => new Cursor(slice.bytes, slice.abi.littleEndian, 4).u32());
  return bits && bits >= 32 && bits <= 64 ? bits : undefined;
}

/** In the order of the thread commands. Only LLDB writes them. */
export function threadIds(notes: readonly Note[]): (number | undefined)[] {
  const bytes = notes.find(({ owner }) => owner === 'process metadata')?.payload().bytes;
  try {
    const { threads } = JSON.parse(cString(bytes ?? new Uint8Array(0))) as {
      threads: ({ thread_id?: unknown } | null)[];
    };
    return threads.map((thread) => (Number.isSafeInteger(thread?.thread_id) ? Number(thread?.thread_id) : undefined));
  } catch {
    return [];
  }
}
