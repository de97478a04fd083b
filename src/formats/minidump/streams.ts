/** The directory, and the few ways in which streams hold lists and text. */
import { lazy } from '../../bytes/lazy';
import { counted, hex } from '../../bytes/notation';
import { overLimit, Refusal } from '../../bytes/refusal';
import { type ByteSource, readUnsigned, type Slice, sliceOf } from '../../bytes/source';
import type { Layout, Read } from '../../bytes/struct';
import { decodeText } from '../../bytes/text';
import type { Span } from '../../model/section';
import type { Warnings } from '../../model/warnings';
import { machineOf } from './contexts';
import {
  countedHead,
  directoryEntry,
  header,
  type Location,
  memory64List,
  PACKED,
  STREAM,
  STREAM_NAMES,
  sizedHead,
  systemInfo,
} from './layouts';

const MAX_STREAMS = 10_000;
const MAX_ENTRIES = 500_000;
const MAX_STRING = 1 << 16;
const MAX_TEXT = 1 << 26;
const WITH_SIZES: readonly number[] = [STREAM.unloadedModules, STREAM.memoryInfo, STREAM.threadInfo];

export interface Stream extends Span {
  readonly type: number;
}

export interface List<V> extends Span {
  readonly head: Layout<unknown>;
  readonly layout: Layout<V>;
  readonly entries: readonly (V & Span)[];
}

export class Streams {
  readonly header: Read<typeof header>;
  readonly all: Stream[] = [];
  private readonly lists = new Map<number, List<unknown> | undefined>();

  constructor(
    readonly source: ByteSource,
    readonly warnings: Warnings,
  ) {
    const values = header.read(this.slice(0, header.size(PACKED)));
    if (!values) throw new Refusal('This file is too short to hold the header of a minidump.');
    this.header = values;
    const { NumberOfStreams: count, StreamDirectoryRva: start } = values;
    if (count > MAX_STREAMS)
      warnings.add('bad-count', `The header counts ${counted(count, 'stream')}, which cannot be right.`, 8);
    for (let index = 0; index < Math.min(count, MAX_STREAMS); index++) {
      const entry = directoryEntry.read(this.slice(start + 12 * index, 12));
      if (!entry) break;
      if (entry.StreamType !== 0) this.all.push({ type: entry.StreamType, offset: entry.Rva, size: entry.DataSize });
    }
  }

  get directory(): Span {
    return { offset: this.header.StreamDirectoryRva, size: 12 * Math.min(this.header.NumberOfStreams, MAX_STREAMS) };
  }

  /** dbghelp extends the sign of a 32-bit process's addresses. */
  address(value: bigint): bigint {
    return BigInt.asIntN(64, value) === BigInt.asIntN(32, value) && this.isNarrow() ? BigInt.asUintN(32, value) : value;
  }

  private readonly isNarrow = lazy(
    () => machineOf(this.values(STREAM.system, systemInfo).ProcessorArchitecture).wordSize === 4,
  );

  slice(offset: number, size: number): Slice {
    return sliceOf(this.source, offset, size, PACKED);
  }

  located({ Rva, DataSize }: Location, maxSize = MAX_STRING): Slice {
    return this.slice(Rva, Rva > 0 ? Math.min(DataSize, maxSize) : 0);
  }

  find(type: number): Stream | undefined {
    return this.all.find((stream) => stream.type === type);
  }

  content(type: number, maxSize = MAX_TEXT): Slice {
    const { offset = 0, size = 0 } = this.find(type) ?? {};
    return this.slice(offset, Math.min(size, maxSize));
  }

  values<V>(type: number, layout: Layout<V>): Partial<V> {
    return layout.readPart(this.content(type, layout.size(PACKED)));
  }

  text(type: number): string {
    return decodeText(this.content(type).bytes);
  }

  /** A length in bytes, and then the text: UTF-16, except in Crashpad's own streams. */
  string(offset: number, isWide = true): string | undefined {
    if (offset <= 0 || offset + 4 > this.source.size) return undefined;
    const bytes = this.source.read(
      offset + 4,
      Math.min(Number(readUnsigned(this.source.read(offset, 4), true)), MAX_STRING),
    );
    return (isWide ? new TextDecoder('utf-16le').decode(bytes) : decodeText(bytes)).replace(/\0.*/s, '');
  }

  list<V>(type: number, layout: Layout<V>): List<V> | undefined {
    if (!this.lists.has(type)) this.lists.set(type, this.readList(type, layout));
    return this.lists.get(type) as List<V> | undefined;
  }

  private geometry(
    stream: Stream,
    entrySize: number,
  ): { head: Layout<unknown>; start: number; step: number; count: number } {
    const slice = this.slice(stream.offset, 16);
    if (stream.type === STREAM.memory64)
      return {
        head: memory64List,
        start: 16,
        step: entrySize,
        count: Number(memory64List.readPart(slice).NumberOfMemoryRanges ?? 0),
      };
    if (WITH_SIZES.includes(stream.type)) {
      const { SizeOfHeader = 0, SizeOfEntry = 0, NumberOfEntries = 0 } = sizedHead.readPart(slice);
      return { head: sizedHead, start: SizeOfHeader, step: Math.max(SizeOfEntry, entrySize), count: NumberOfEntries };
    }
    const { NumberOfEntries: count = 0 } = countedHead.readPart(slice);
    // Some writers leave four spare bytes after the count, which only the stream's size shows.
    return { head: countedHead, start: stream.size === 8 + count * entrySize ? 8 : 4, step: entrySize, count };
  }

  private readList<V>(type: number, layout: Layout<V>): List<V> | undefined {
    const stream = this.find(type);
    if (!stream) return undefined;
    const size = layout.size(PACKED);
    const { head, start, step, count } = this.geometry(stream, size);
    const room = Math.max(0, Math.floor((stream.size - start) / step));
    if (count > room) {
      const message = `The ${STREAM_NAMES[type]} at ${hex(stream.offset)} counts ${counted(count, 'entry', 'entries')}, but has room for ${room}.`;
      this.warnings.add('bad-count', message, stream.offset);
    }
    const present = Math.max(0, Math.min(count, room, Math.floor((this.source.size - stream.offset - start) / step)));
    if (present > MAX_ENTRIES) throw overLimit(present, `${STREAM_NAMES[type]} record`, MAX_ENTRIES);
    const entries = Array.from({ length: present }, (_, index) => stream.offset + start + index * step).flatMap(
      (offset) => {
        const values = layout.read(this.slice(offset, size));
        return values ? [{ ...values, offset, size }] : [];
      },
    );
    return { ...stream, head, layout, entries };
  }
}
