/** The loaded images: from LLDB's notes, or else from dyld's own list, and from the headers that begin segments. */
import { raw, u32, u64 } from '../../bytes/scalars';
import { compareBigints, least } from '../../bytes/sorted';
import { type Abi, type ByteSource, sliceOf } from '../../bytes/source';
import { struct } from '../../bytes/struct';
import { cString, startsWithAscii } from '../../bytes/text';
import {
  idsOf,
  idsOfUuid,
  installName,
  type MachFile,
  MH_DYLINKER,
  MH_EXECUTE,
  readMachFile,
  sectionsOf,
  segmentsOf,
} from '../../macho/commands';
import type { AddressSpace } from '../../model/address-space';
import type { Module } from '../../model/core';
import type { Mapping } from '../../model/region';
import { imageInfos, loadBinary, mainBinary, type Note } from './notes';

type Memory = AddressSpace<Mapping>;
type Image = Omit<Module, 'path' | 'end'> & { readonly path?: string; readonly limit?: bigint };

const imageEntry = struct('image_entry', {
  filepath_offset: u64,
  uuid: raw(16),
  load_address: u64,
  seg_addrs_offset: u64,
  segment_count: u32,
});
const segmentRecord = struct('segment_vmaddr', { segname: raw(16), vmaddr: u64, unused: u64 });
const UNKNOWN = 2n ** 64n - 1n;
const MAX_IMAGES = 20_000;
const MAX_SEGMENT_RECORDS = 64;
const MAX_HEADERS_SIZE = 1 << 18;
const PAGE_SIZE = 4096n;
const MAX_CACHE_SEARCHED = 32n << 20n;
const MAX_PAGES_SEARCHED = 1 << 15;
/** For an image whose header is not in the core, and which nothing else bounds. */
const GUESSED_SIZE = 1n << 20n;

function fromImageInfos(source: ByteSource, { payload }: Note, abi: Abi): Image[] {
  const { imgcount = 0, entries_fileoff = 0n, entries_size = 0 } = imageInfos.readPart(payload());
  const at = (offset: bigint, size: number): ReturnType<typeof sliceOf> =>
    sliceOf(source, Number(least(offset, BigInt(source.size))), size, abi);
  const count = entries_size < imageEntry.size(abi) ? 0 : Math.min(imgcount, MAX_IMAGES, source.size / entries_size);
  return Array.from({ length: count }, (_, index): Image | [] => {
    const entry = imageEntry.read(at(entries_fileoff + BigInt(index * entries_size), imageEntry.size(abi)));
    if (!entry) return [];
    const addresses = Array.from(
      { length: Math.min(entry.segment_count, MAX_SEGMENT_RECORDS) },
      (_, record) => segmentRecord.read(at(entry.seg_addrs_offset + BigInt(32 * record), 32))?.vmaddr ?? UNKNOWN,
    );
    const start =
      entry.load_address === UNKNOWN ? (addresses.find((address) => address > 0n) ?? UNKNOWN) : entry.load_address;
    const [limit] = addresses.filter((address) => address > start && address !== UNKNOWN).sort(compareBigints);
    return {
      start,
      limit,
      path: cString(at(entry.filepath_offset, 1024).bytes) || undefined,
      ...idsOfUuid(entry.uuid),
    };
  }).flat();
}

function fromNote(source: ByteSource, note: Note, abi: Abi): Image[] {
  if (note.owner === 'all image infos') return fromImageInfos(source, note, abi);
  if (note.owner === 'main bin spec') return [{ start: mainBinary.readPart(note.payload()).address ?? UNKNOWN }];
  if (note.owner !== 'load binary') return [];
  const { uuid, load_address = UNKNOWN } = loadBinary.readPart(note.payload());
  return [{ start: load_address, path: cString(note.payload().bytes.subarray(36)) || undefined, ...idsOfUuid(uuid) }];
}

function headerAt(memory: Memory, start: bigint): MachFile | undefined {
  return readMachFile({
    size: MAX_HEADERS_SIZE,
    read: (offset, length) => memory.readAvailable(start + BigInt(offset), Math.min(length, MAX_HEADERS_SIZE)),
  });
}

function textOf(file: MachFile | undefined): { vmaddr: bigint; vmsize: bigint } | undefined {
  return file && segmentsOf(file).find(({ segname }) => segname === '__TEXT');
}

/** `dyld_all_image_infos` has a section to itself. It counts an array of headers' addresses, paths and times. */
function fromDyld(memory: Memory, start: bigint): Image[] {
  const dyld = headerAt(memory, start);
  const section =
    dyld?.header.filetype === MH_DYLINKER
      ? sectionsOf(dyld).find(({ sectname }) => sectname === '__all_image_info')
      : undefined;
  if (!section) return [];
  const infos = section.addr + start - (textOf(dyld)?.vmaddr ?? 0n);
  const word = BigInt(memory.abi.wordSize);
  const { count = 0 } = struct('dyld_all_image_infos', { version: u32, count: u32 }).readPart(memory.slice(infos, 8));
  const array = memory.word(infos + 8n) ?? 0n;
  return Array.from({ length: array === 0n ? 0 : Math.min(count, MAX_IMAGES) }, (_, index) => {
    const entry = array + BigInt(3 * index) * word;
    return { start: memory.word(entry) || UNKNOWN, path: memory.string(memory.word(entry + word) ?? 0n)?.text };
  });
}

/** Since macOS 13 dyld runs from the shared cache, among whose first images it lies. */
function fromDyldInCache(memory: Memory): Image[] {
  const isCache = ({ start }: Mapping): number => Number(startsWithAscii(memory.readAvailable(start, 8), 'dyld_v1'));
  const code = memory.regions.filter(({ permissions }) => permissions?.[2] === 'x');
  let left = MAX_PAGES_SEARCHED;
  for (const region of code.slice(0, MAX_PAGES_SEARCHED).sort((a, b) => isCache(b) - isCache(a))) {
    const end = region.start + least(BigInt(region.dumpedSize), MAX_CACHE_SEARCHED);
    for (let start = region.start + PAGE_SIZE; start < end && left-- > 0; start += PAGE_SIZE) {
      const images = fromDyld(memory, start);
      if (images.length > 0) return [{ start }, ...images];
    }
  }
  return [];
}

/** `areSized` is false if some image's end had to be guessed. */
export function findImages(
  source: ByteSource,
  notes: readonly Note[],
  memory: Memory,
  abi: Abi,
): { modules: Module[]; areSized: boolean } {
  const noted = notes.flatMap((note) => fromNote(source, note, abi));
  const hasList = notes.some(({ owner }) => owner === 'all image infos');
  const atSegments = hasList
    ? []
    : memory.regions
        .filter(({ permissions, start }) => permissions?.[2] === 'x' && headerAt(memory, start))
        .map(({ start }): Image => ({ start }));
  const named = hasList
    ? []
    : [...noted, ...atSegments].flatMap(({ start }) => (start < memory.limit ? fromDyld(memory, start) : []));
  const listed = hasList || named.length > 0 ? named : fromDyldInCache(memory);
  // Of two that begin at one address, the later is the better described.
  const images = [...new Map([...atSegments, ...noted, ...listed].map((image) => [image.start, image])).values()]
    .filter(({ start }) => start < memory.limit && start !== UNKNOWN)
    .sort((a, b) => compareBigints(a.start, b.start));

  let areSized = true;
  const modules = images.map(({ limit, ...image }, index): Module => {
    const file = headerAt(memory, image.start);
    const size = textOf(file)?.vmsize;
    const isProgram = file?.header.filetype === MH_EXECUTE;
    areSized &&= size !== undefined;
    const end =
      size === undefined
        ? least(limit ?? UNKNOWN, image.start + (limit ? 64n : 1n) * GUESSED_SIZE)
        : image.start + size;
    return {
      ...(file && idsOf(file)),
      ...image,
      path: image.path ?? (file && installName(file)) ?? (isProgram ? '[program]' : '[unnamed]'),
      end: least(end, images[index + 1]?.start ?? memory.limit),
      isProgram,
    };
  });
  return { modules, areSized };
}
