import type { Field } from '../../bytes/field';
import { chars, rawField, u8 } from '../../bytes/scalars';
import { type ByteSource, type Slice, sliceOf, subSlice } from '../../bytes/source';
import { array, type Layout, type Read, struct } from '../../bytes/struct';
import type { Fact } from '../../model/core';
import { regionSection, type Section, spanOf } from '../../model/section';
import { SCO_ERRORS } from '../../os/sco';
import type { Link, Trailer } from './chain';
import {
  ABI,
  CORES,
  coreOffsetsFor,
  HEAD_SIZE,
  itimerval,
  magicHead,
  OFFSETS_SIZE,
  offsetsInformation,
  plainHead,
  regionHead,
  SECTION_TYPES,
  scoutsname,
  secondsOf,
  shmidDs,
  TIMER_NAMES,
} from './layouts';
import type { ChainedRegion } from './regions';

const MAX_DECODED = 65536;

export const lastError = struct('optional information', {
  errno: u8.named(SCO_ERRORS).means('The last error while the core was written'),
});

function withRest(fields: Field[], slice: Slice, decodedSize: number, about: string): Field[] {
  const rest = subSlice(slice, decodedSize);
  return rest.bytes.length > 0 ? [...fields, rawField(decodedSize > 0 ? '(rest)' : 'bytes', rest, about)] : fields;
}

function decoded(name: string, source: ByteSource, offset: number, size: number, layout?: Layout<unknown>): Section[] {
  function fields(): Field[] {
    const slice = sliceOf(source, offset, Math.min(size, MAX_DECODED), ABI);
    return withRest(layout?.fields(slice) ?? [], slice, layout?.size(ABI) ?? 0, 'The layout is not known');
  }
  return size > 0 && offset >= 0 ? [{ name, offset, size, structure: layout?.name, fields }] : [];
}

/** Later releases add to coreoffsets just before its last word. */
export function trailerSection(source: ByteSource, { offsets, offset, size }: Trailer): Section {
  function fields(): Field[] {
    const known = coreOffsetsFor(offsets.u_user).fields(sliceOf(source, offset, size, ABI));
    if (size === OFFSETS_SIZE) return known;
    const added = rawField(
      '(added)',
      sliceOf(source, offset + OFFSETS_SIZE - 4, size - OFFSETS_SIZE, ABI),
      'From a later release',
    );
    return known.flatMap((field) =>
      field.name === 'size' ? [added, { ...field, offset: offset + size - 4, value: BigInt(size) }] : field,
    );
  }
  return { name: 'coreoffsets', structure: 'coreoffsets', offset, size, fields };
}

function timersLayout({ cs_vsize }: Link): Layout<{ timers: Read<typeof itimerval>[] }> {
  const count = Math.min(TIMER_NAMES.length, Math.floor(cs_vsize / itimerval.size(ABI)));
  return struct('itimerval', {
    timers: array(itimerval, count, (index) => TIMER_NAMES[index] ?? '').means('The layout and the order are inferred'),
  });
}

export function factsIn(source: ByteSource, link: Link): Fact[] {
  if (link.cs_stype !== CORES.SCOUTSNAME && link.cs_stype !== CORES.ITIMER) return [];
  const contents = sliceOf(source, link.cs_sseek, Math.min(link.cs_vsize, MAX_DECODED), ABI);
  if (link.cs_stype === CORES.SCOUTSNAME) {
    return Object.entries(scoutsname.readPart(contents)).map(([name, value]) => ({
      group: 'scoutsname',
      name,
      value: String(value),
    }));
  }
  const { timers = [] } = timersLayout(link).readPart(contents);
  return timers.map(({ it_value, it_interval }, index) => ({
    group: 'timer',
    name: TIMER_NAMES[index] ?? '',
    value:
      it_value.tv_sec || it_value.tv_usec ? `${secondsOf(it_value)} left, period ${secondsOf(it_interval)}` : 'off',
  }));
}

interface Known {
  readonly user?: Section;
  readonly trailer?: Trailer;
  readonly memory?: ChainedRegion;
}

function contentsOf(source: ByteSource, link: Link, { user, trailer, memory }: Known): Section[] {
  const { cs_stype, cs_sseek, cs_vsize } = link;
  const as = (name: string, layout?: Layout<unknown>): Section[] => decoded(name, source, cs_sseek, cs_vsize, layout);
  if (memory) return cs_vsize > 0 && cs_sseek >= 0 ? [regionSection(memory.region, source.size)] : [];
  if (cs_stype === CORES.MAGIC)
    return as('File name', struct('contents', { name: chars(Math.min(cs_vsize, 256)).means("The core file's name") }));
  if (cs_stype === CORES.UAREA) return user ? [user] : as('User structure');
  if (cs_stype === CORES.OFFSETS && trailer) return [trailerSection(source, trailer)];
  if (cs_stype === CORES.ITIMER) return as('Timers', timersLayout(link));
  if (cs_stype === CORES.SCOUTSNAME) return as('scoutsname', scoutsname);
  return as(cs_stype === CORES.PROC ? 'proc' : 'Contents');
}

function optionalLayout({ cs_stype, cs_osize }: Link): Layout<unknown> | undefined {
  if (cs_stype === CORES.MAGIC) return lastError;
  if (cs_stype === CORES.PREGION) return cs_osize === shmidDs.size(ABI) ? shmidDs : undefined;
  // Any further words come before these two.
  return cs_stype === CORES.OFFSETS && cs_osize >= 8
    ? struct(offsetsInformation.name, { words: offsetsInformation.at(cs_osize - 8) })
    : undefined;
}

/** The row is the header. Its children, the optional information and the contents, can lie anywhere. */
export function linkSection(source: ByteSource, link: Link, known: Known): Section {
  const { offset, cs_stype, cs_hsize, cs_osize } = link;
  const { memory } = known;
  const head = memory
    ? regionHead(memory.type)
    : cs_stype === CORES.MAGIC || cs_stype === CORES.OFFSETS
      ? magicHead
      : plainHead;
  const size = Math.max(cs_hsize, HEAD_SIZE);
  const children = [
    ...decoded('Optional information', source, offset + size, cs_osize, optionalLayout(link)),
    ...contentsOf(source, link, known),
  ];
  const slice = sliceOf(source, offset, size, ABI);
  return {
    name: `${SECTION_TYPES[cs_stype] ?? `Type ${cs_stype}`}${memory ? ` ${memory.region.label}` : ''}`,
    structure: head.name,
    offset,
    size,
    reach: spanOf([{ offset, size }, ...children]),
    fields: () => withRest(head.fields(slice), slice, HEAD_SIZE, 'Added by a later release'),
    children: () => children,
  };
}
