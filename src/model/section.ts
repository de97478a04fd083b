import type { Field } from '../bytes/field';
import { lazy } from '../bytes/lazy';
import { memorySize, withCommas } from '../bytes/notation';
import { type Abi, type ByteSource, sliceOf } from '../bytes/source';
import type { Layout } from '../bytes/struct';
import type { AddressSpace } from './address-space';
import { coverageOf, type Region, type RegionKind } from './region';

/** A named part of the file. Fields and children are made when asked for: there can be 100,000 of them. */
export interface Section {
  readonly name: string;
  readonly offset: number;
  readonly size: number;
  /** The manual's name for the structure that the fields belong to. */
  readonly structure?: string;
  readonly crashed?: boolean;
  /** Set when the section is the content of memory. */
  readonly kind?: RegionKind;
  readonly startsOpen?: boolean;
  /** Set for bytes that lie between the format's sections. */
  readonly isGap?: boolean;
  readonly fields?: () => readonly Field[];
  /** What this section and its children span, if they do not all lie within it. */
  readonly reach?: Span;
  /** Must be the same array on each call. */
  readonly children?: () => readonly Section[];
  /** The same children, made one at a time and not kept. */
  readonly entries?: { readonly length: number; at(index: number): Section };
}

export interface Span {
  readonly offset: number;
  readonly size: number;
}

/** The smallest span of the file that holds all of `parts`. */
export function spanOf(parts: readonly Span[]): Span {
  let offset = parts[0]?.offset ?? 0;
  let end = offset;
  for (const part of parts) {
    offset = Math.min(offset, part.offset);
    end = Math.max(end, part.offset + part.size);
  }
  return { offset, size: end - offset };
}

/** A section that exists to hold one child for each of `parts`. */
export function sectionGroup<T extends Span>(
  name: string,
  parts: readonly T[],
  sectionOf: (part: T, index: number) => Section,
): Section {
  return { name, ...spanOf(parts), children: lazy(() => parts.map(sectionOf)) };
}

/** A section that is one declared structure. */
export function structSection(
  name: string,
  layout: Layout<unknown>,
  source: ByteSource,
  offset: number,
  abi: Abi,
): Section {
  const size = layout.size(abi);
  return {
    name,
    offset,
    size,
    structure: layout.name,
    fields: () => layout.fields(sliceOf(source, offset, size, abi)),
  };
}

/** A table of `count` entries of one size. */
export function tableSection(
  name: string,
  offset: number,
  entrySize: number,
  count: number,
  entryAt: (index: number) => Section,
): Section {
  const children = lazy(() => Array.from({ length: count }, (_, index) => entryAt(index)));
  return {
    name: `${name} (${withCommas(count)})`,
    offset,
    size: entrySize * count,
    children,
    entries: { length: count, at: entryAt },
  };
}

/** The dumped content of a region. Its rows describe it, and have no bytes of their own. */
export function regionSection(region: Region, fileSize: number): Section {
  const { start, end, offset, dumpedSize, permissions, path, label, kind } = region;
  const fields = (): Field[] =>
    [
      { name: 'start', value: start, link: { space: 'memory', position: start } as const },
      { name: 'end', value: end, meaning: `${memorySize(end - start)} in memory` },
      { name: 'permissions', value: permissions },
      { name: 'file', value: path },
      { name: 'in the core', value: coverageOf(region, fileSize) },
    ].flatMap((row) => (row.value === undefined ? [] : { ...row, offset, size: 0 }));
  return { name: `${label} ${permissions ?? ''}`.trim(), offset, size: dumpedSize, kind, structure: 'memory', fields };
}

/** One group for all the dumped regions, if there are any. */
export function memorySections({ regions }: AddressSpace, source: ByteSource): Section[] {
  const dumped = regions.filter(({ dumpedSize }) => dumpedSize > 0);
  const span = spanOf(dumped.map(({ offset, dumpedSize }) => ({ offset, size: dumpedSize })));
  const children = lazy(() => dumped.map((region) => regionSection(region, source.size)));
  const entries = { length: dumped.length, at: (index: number) => regionSection(dumped[index] as Region, source.size) };
  return dumped.length > 0
    ? [{ name: `Memory (${withCommas(dumped.length)})`, ...span, children, entries, startsOpen: true }]
    : [];
}
