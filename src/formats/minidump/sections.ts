import type { Field } from '../../bytes/field';
import { lazy } from '../../bytes/lazy';
import { hex, withCommas } from '../../bytes/notation';
import type { Layout } from '../../bytes/struct';
import { baseName, decodeText } from '../../bytes/text';
import type { Signal } from '../../model/core';
import { type Section, type Span, spanOf, structSection, tableSection } from '../../model/section';
import type { Machine } from './contexts';
import * as layouts from './layouts';
import { type Location, PACKED, STREAM, STREAM_NAMES } from './layouts';
import type { Stream, Streams } from './streams';
import { contextFields } from './threads';

const STRUCTURES = new Map<number, Layout<unknown>>([
  [STREAM.system, layouts.systemInfo],
  [STREAM.misc, layouts.miscInfo],
  [STREAM.breakpad, layouts.breakpadInfo],
  [STREAM.crashpad, layouts.crashpadInfo],
]);
/** The environment is not among them: its values are masked until they are asked for. */
const TEXTS: readonly number[] = [
  STREAM.comment,
  STREAM.cpuInfo,
  STREAM.status,
  STREAM.release,
  STREAM.commandLine,
  STREAM.maps,
];

function lineFields(streams: Streams, { type }: Stream): Field[] {
  const { bytes, offset } = streams.content(type);
  const fields: Field[] = [];
  for (let at = 0, start = 0; at <= bytes.length; at++) {
    if (at < bytes.length && bytes[at] !== 0 && bytes[at] !== 10) continue;
    if (at > start)
      fields.push({
        name: `[${fields.length}]`,
        offset: offset + start,
        size: at - start,
        type: `char[${at - start}]`,
        value: decodeText(bytes.subarray(start, at)).replaceAll('\t', ' '),
      });
    start = at + 1;
  }
  return fields;
}

function withChildren(section: Section, children: readonly Section[]): Section {
  return children.length > 0
    ? {
        ...section,
        reach: spanOf([section, ...children.map((child) => child.reach ?? child)]),
        children: () => children,
      }
    : section;
}

export function sectionTree(streams: Streams, machine: Machine, signal: Signal | undefined): Section[] {
  const { source } = streams;
  const context = (at: Location | undefined): Section[] =>
    at?.Rva
      ? [
          {
            name: 'Context',
            offset: at.Rva,
            size: at.DataSize,
            structure: machine.general?.name,
            fields: lazy(() => contextFields(streams, machine, at)),
          },
        ]
      : [];
  const fault = streams.values(STREAM.exception, layouts.exception);

  function listOf<V>(
    stream: Stream,
    layout: Layout<V>,
    describe: (entry: V & Span, plain: (name: string) => Section) => Section,
  ): Section | undefined {
    const list = streams.list(stream.type, layout);
    if (!list) return undefined;
    const { offset, size, head, entries } = list;
    const children = lazy(() =>
      entries.map((entry) => describe(entry, (name) => structSection(name, layout, source, entry.offset, PACKED))),
    );
    const section = {
      ...structSection(`${STREAM_NAMES[stream.type]} (${withCommas(entries.length)})`, head, source, offset, PACKED),
      size,
    };
    return stream.type === STREAM.threads ? withChildren(section, children()) : { ...section, children };
  }

  function decoded(stream: Stream, bare: Section): Section | undefined {
    const fieldsOf = (layout: Layout<unknown>): Field[] =>
      layout.fields(streams.content(stream.type, layout.size(PACKED)));
    const structure = STRUCTURES.get(stream.type);
    if (structure) return { ...bare, structure: structure.name, fields: () => fieldsOf(structure) };
    if (TEXTS.includes(stream.type)) return { ...bare, fields: () => lineFields(streams, stream) };
    const named = (rva: number): string => baseName(streams.string(rva) || '[unnamed]');
    switch (stream.type) {
      case STREAM.exception: {
        const fields = (): Field[] =>
          fieldsOf(layouts.exception).map((field) =>
            field.name === 'ExceptionCode' ? { ...field, meaning: signal?.name } : field,
          );
        return withChildren(
          { ...bare, structure: layouts.exception.name, fields, startsOpen: true },
          context(fault.ThreadContext),
        );
      }
      case STREAM.threads:
        return listOf(stream, layouts.thread, ({ ThreadId, ThreadContext }, plain) =>
          withChildren(
            { ...plain(`Thread ${ThreadId}`), crashed: signal && ThreadId === fault.ThreadId },
            context(ThreadContext),
          ),
        );
      case STREAM.modules:
        return listOf(stream, layouts.module, ({ ModuleNameRva }, plain) => plain(named(ModuleNameRva)));
      case STREAM.unloadedModules:
        return listOf(stream, layouts.unloadedModule, ({ ModuleNameRva }, plain) => plain(named(ModuleNameRva)));
      case STREAM.memory:
        return listOf(stream, layouts.memoryDescriptor, ({ StartOfMemoryRange }, plain) =>
          plain(hex(StartOfMemoryRange)),
        );
      case STREAM.memory64:
        return listOf(stream, layouts.memory64Descriptor, ({ StartOfMemoryRange }, plain) =>
          plain(hex(StartOfMemoryRange)),
        );
      case STREAM.memoryInfo:
        return listOf(stream, layouts.memoryInfo, ({ BaseAddress }, plain) => plain(hex(BaseAddress)));
      case STREAM.threadInfo:
        return listOf(stream, layouts.threadInfo, ({ ThreadId }, plain) => plain(`Thread ${ThreadId}`));
      case STREAM.threadNames:
        return listOf(stream, layouts.threadName, ({ ThreadId }, plain) => plain(`Thread ${ThreadId}`));
      default:
        return undefined;
    }
  }

  const { offset, size } = streams.directory;
  const present = Math.max(0, Math.floor(Math.min(size, source.size - offset) / 12));
  return [
    structSection('Header', layouts.header, source, 0, PACKED),
    tableSection('Directory', offset, 12, present, (index) =>
      structSection(`Stream ${index}`, layouts.directoryEntry, source, offset + 12 * index, PACKED),
    ),
    ...streams.all.map((stream) => {
      const bare = {
        name: STREAM_NAMES[stream.type] ?? `Stream ${hex(stream.type)}`,
        offset: stream.offset,
        size: stream.size,
      };
      // Of two streams of one type, the first is the one that is read.
      return (streams.find(stream.type) === stream && decoded(stream, bare)) || bare;
    }),
  ];
}
