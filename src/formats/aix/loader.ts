/** The ld_info list: each module's text and data. Its width follows the process, not the header. */
import type { Field } from '../../bytes/field';
import { hex, withCommas } from '../../bytes/notation';
import { chars, sized, u32, word } from '../../bytes/scalars';
import { byStart } from '../../bytes/sorted';
import { type Slice, sliceOf, subSlice } from '../../bytes/source';
import { struct } from '../../bytes/struct';
import { baseName, untilNul } from '../../bytes/text';
import type { Fitter } from '../../model/binary';
import type { Module } from '../../model/core';
import type { Region } from '../../model/region';
import { type Section, sectionGroup } from '../../model/section';
import { aixRegion, type Context } from './tables';

const MAX_ENTRY_SIZE = 4096;

const ldinfo_next = u32.means('Distance to the next entry; 0 in the last');
const placement = {
  ldinfo_core: word.fileOffset("Where the module's data lies; 0 if it was not dumped"),
  ldinfo_textorg: word.address("Where its file's first byte is mapped"),
  ldinfo_textsize: sized(word, 'Size of the text'),
  ldinfo_dataorg: word.address("The data's address"),
  ldinfo_datasize: sized(word, 'Size of the data'),
};
const narrow = struct('ld_info', { ldinfo_next, ...placement });
const wide = struct('ld_info', { ldinfo_next, ldinfo_flags: u32.hex(), ...placement });

export interface LoaderEntry {
  readonly offset: number;
  readonly size: number;
  readonly next: number;
  readonly file: string;
  readonly member: string;
  readonly module: Module;
  readonly data: Region;
  fields(): Field[];
}

export function readEntry(slice: Slice): LoaderEntry | undefined {
  const layout = slice.abi.wordSize === 8 ? wide : narrow;
  const values = layout.read(slice);
  const text = subSlice(slice, layout.size(slice.abi));
  const fileSize = untilNul(text.bytes).length + 1;
  const names = struct('names', {
    ldinfo_filename: chars(fileSize).means("The module's path"),
    member: chars(untilNul(text.bytes.subarray(fileSize)).length + 1).means('The archive member, if any'),
  });
  const { ldinfo_filename: file, member } = names.read(text) ?? {};
  if (!values || !file || member === undefined) return undefined;
  const path = member ? `${file}(${member})` : file;
  return {
    offset: slice.offset,
    size: layout.size(slice.abi) + names.size(slice.abi),
    next: values.ldinfo_next,
    file,
    member,
    module: { path, start: values.ldinfo_textorg, end: values.ldinfo_textorg + values.ldinfo_textsize },
    data: aixRegion(
      { kind: 'data', label: `${baseName(path)} data`, path },
      values.ldinfo_dataorg,
      values.ldinfo_datasize,
      values.ldinfo_core,
    ),
    fields: () => [...layout.fields(slice), ...names.fields(text)],
  };
}

export function readLoaderList({ source, abi, warnings }: Context, start: number, end: number): LoaderEntry[] {
  const entries: LoaderEntry[] = [];
  for (let at = start; start > 0 && start < end; ) {
    const entry = at < end ? readEntry(sliceOf(source, at, Math.min(MAX_ENTRY_SIZE, end - at), abi)) : undefined;
    if (entry) entries.push(entry);
    if (entry?.next === 0) break;
    if (!entry || entry.next < entry.size) {
      warnings.add(
        'bad-chain',
        `The loader list breaks off at ${hex(at)}, so later modules are not known.`,
        Math.min(at, source.size),
      );
      break;
    }
    at += entry.next;
  }
  return entries;
}

export function loaderSections(entries: readonly LoaderEntry[]): Section[] {
  const sectionOf = ({ module, offset, size, fields }: LoaderEntry): Section => ({
    name: module.path,
    structure: 'ld_info',
    offset,
    size,
    fields,
  });
  return entries.length > 0 ? [sectionGroup(`Loader list (${withCommas(entries.length)})`, entries, sectionOf)] : [];
}

export function modulesOf(entries: readonly LoaderEntry[]): Module[] {
  return entries.map(({ module }, index) => ({ ...module, isProgram: index === 0 })).sort(byStart);
}

/** No text is ever in the core. */
export function moduleRegions(entries: readonly LoaderEntry[]): Region[] {
  return entries.flatMap(({ module: { path, start, end }, data }) => [
    aixRegion({ kind: 'code', label: baseName(path), path }, start, end - start),
    data,
  ]);
}

export function fitter(entries: readonly LoaderEntry[], wordSize: number): Fitter {
  return ({ family, member = '', isLibrary, text, data, wordSize: width }, fileName) => {
    const named = entries.find((entry) => baseName(entry.file) === fileName && entry.member === member);
    const entry = named ?? (isLibrary || member ? undefined : entries[0]);
    if (family !== 'xcoff' || !entry || (member && width !== wordSize)) return undefined;
    const { module } = entry;
    const fits =
      BigInt(text.offset) + text.end - text.start <= module.end - module.start &&
      data.end - data.start <= entry.data.end - entry.data.start;
    if (width !== wordSize || !fits)
      return { mismatch: `It is not the ${module.path} that the process had loaded: its width or size differs` };
    return {
      codeBias: module.start + BigInt(text.offset) - text.start,
      dataBias: entry.data.start - data.start,
      onlyBy: named ? 'its name and size' : 'its size',
    };
  };
}
