/** Accounts for the bytes that no section or field describes. They come after their siblings, so that no key changes. */
import type { Field } from '../bytes/field';
import { lazy } from '../bytes/lazy';
import { withCommas } from '../bytes/notation';
import { rawField } from '../bytes/scalars';
import { sliceOf } from '../bytes/source';
import type { Core } from './core';
import { type Section, type Span, spanOf } from './section';

type File = Pick<Core, 'source' | 'abi' | 'describeGap'>;

const MAX_LISTED_SINGLY = 4;
/** Only so many gaps, up to this size, are read to see whether they are zeros. */
const [MAX_EXAMINED, MAX_EXAMINED_SIZE] = [1000, 1 << 16];
const PREVIEW_SIZE = 16;

function uncovered(whole: Span, parts: readonly Span[]): Span[] {
  const end = whole.offset + whole.size;
  const gaps: Span[] = [];
  let at = whole.offset;
  for (const { offset, size } of parts.toSorted((a, b) => a.offset - b.offset)) {
    if (offset >= end || size <= 0) continue;
    if (offset > at) gaps.push({ offset: at, size: offset - at });
    at = Math.max(at, offset + size);
  }
  return at < end ? [...gaps, { offset: at, size: end - at }] : gaps;
}

export interface KeyedSection {
  readonly section: Section;
  readonly key: string;
}

/** The sections that have bytes of their own, as a mere group does not. */
export function solidSections(sections: readonly Section[], prefix = '', found: KeyedSection[] = []): KeyedSection[] {
  sections.forEach((section, index) => {
    const key = `${prefix}${index}`;
    const isTable = section.entries?.length && !section.entries.at(0).kind;
    if (isTable || section.fields || !section.children) found.push({ section, key });
    if (!isTable && section.children && (section.reach || !section.fields))
      solidSections(section.children(), `${key}.`, found);
  });
  return found;
}

function gapField({ source, abi }: File, name: string, { offset, size }: Span, about: string): Field {
  return { ...rawField(name, sliceOf(source, offset, Math.min(size, PREVIEW_SIZE), abi), about, size), isGap: true };
}

function meaningOf({ source }: File, { offset, size }: Span, mayRead: boolean): { name: string; about: string } {
  const end = offset + size;
  const isZeros = mayRead && size <= MAX_EXAMINED_SIZE && source.read(offset, size).every((byte) => byte === 0);
  const boundary = 2 ** Math.ceil(Math.log2(size + 1));
  if (isZeros && end % boundary === 0)
    return { name: 'Padding', about: `Zeros, up to a multiple of ${withCommas(boundary)} bytes` };
  const name = end === source.size ? 'Trailing bytes' : 'Gap';
  return { name: isZeros ? `${name}, zeros` : name, about: 'No section describes these bytes' };
}

export function withGapSections(file: File, sections: readonly Section[]): Section[] {
  const gaps = uncovered(
    { offset: 0, size: file.source.size },
    solidSections(sections).map(({ section }) => section),
  );
  const children = lazy(() =>
    gaps.map((gap, index): Section => {
      const { name, about } = file.describeGap?.(gap) ?? meaningOf(file, gap, index < MAX_EXAMINED);
      return { name, ...gap, isGap: true, fields: () => [gapField(file, 'bytes', gap, about)] };
    }),
  );
  if (gaps.length <= MAX_LISTED_SINGLY) return [...sections, ...children()];
  const size = gaps.reduce((sum, gap) => sum + gap.size, 0);
  const name = `Gaps and padding (${withCommas(gaps.length)})`;
  return [...sections, { name, offset: spanOf(gaps).offset, size, reach: spanOf(gaps), children, isGap: true }];
}

export function withGapFields(file: File, whole: Span, fields: readonly Field[]): readonly Field[] {
  if (!fields.some(({ size }) => size > 0)) return fields;
  const held = { offset: whole.offset, size: Math.min(whole.size, file.source.size - whole.offset) };
  const gaps = uncovered(held, fields)
    .slice(0, MAX_EXAMINED)
    .map((gap) => {
      const end = gap.offset + gap.size;
      const alignment = Math.min(
        file.abi.maxAlign,
        fields.find(({ offset }) => offset === end)?.size ?? file.abi.maxAlign,
      );
      return gap.size < alignment && (end - whole.offset) % 2 ** Math.ceil(Math.log2(gap.size + 1)) === 0
        ? gapField(file, '(padding)', gap, 'Aligns what follows')
        : gapField(file, '(gap)', gap, 'No known field describes these bytes');
    });
  return gaps.length > 0 ? [...fields, ...gaps] : fields;
}
