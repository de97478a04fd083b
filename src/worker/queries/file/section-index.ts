import type { Field } from '../../../bytes/field';
import { attached, lazy, remembered } from '../../../bytes/lazy';
import type { Core } from '../../../model/core';
import { withGapFields, withGapSections } from '../../../model/gaps';
import type { Section, Span } from '../../../model/section';
import { Tree } from '../tree';

const MAX_CACHED_SECTIONS = 64;
/** A section with more rows than this, such as a list of mapped files, starts with its entries closed. */
const MAX_ROWS_TO_OPEN = 200;
const MAX_ARRAY_TO_OPEN = 1;
/** A search by name looks at so many of a group's sections or fields. */
const MAX_SEARCHED = 200;

export interface NamedPart extends Span {
  readonly name: string;
  readonly sectionKey: string;
  readonly fieldKey?: string;
}

function fieldsWithin(fields: readonly Field[], sectionKey: string, prefix = ''): NamedPart[] {
  return fields
    .slice(0, MAX_SEARCHED)
    .flatMap(({ name, offset, size, children = [] }, index) => [
      ...(name.startsWith('[') ? [] : [{ name, offset, size, sectionKey, fieldKey: `${prefix}${index}` }]),
      ...fieldsWithin(children, sectionKey, `${prefix}${index}.`),
    ]);
}

function partsWithin(sections: readonly Section[], prefix = ''): NamedPart[] {
  return sections
    .slice(0, MAX_SEARCHED)
    .flatMap(({ name, offset, size, kind, fields, children }, index) => [
      { name, offset, size, sectionKey: `${prefix}${index}` },
      ...(kind ? [] : fieldsWithin(fields?.() ?? [], `${prefix}${index}`)),
      ...partsWithin(children?.() ?? [], `${prefix}${index}.`),
    ]);
}

/** A core's section tree, and the field trees of the sections that were last looked at. */
export class SectionIndex {
  private readonly fieldTrees = new Map<Section, Tree<Field>>();
  private readonly tree = lazy(
    (): Tree<Section> =>
      new Tree(withGapSections(this.core, [...this.core.sections, ...(this.core.minorSections?.() ?? [])]), {
        hasChildren: ({ children }) => children !== undefined,
        isGroup: ({ children, fields }) => children !== undefined && fields === undefined,
        childrenOf: ({ children }) => children?.() ?? [],
        startsOpen: ({ startsOpen = false }) => startsOpen,
        matches: (_, key, wanted) => this.fieldsLike(wanted).has(key),
      }),
  );

  readonly parts = lazy(() => partsWithin(this.core.sections));

  /** By each section's key, its field of this name in lower case, or else the first whose name holds that. */
  readonly fieldsLike = remembered((wanted: string) => {
    const found = new Map<string, NamedPart>();
    for (const part of wanted.length > 1 ? this.parts() : []) {
      const name = part.name.toLowerCase();
      if (part.fieldKey && (found.has(part.sectionKey) ? name === wanted : name.includes(wanted)))
        found.set(part.sectionKey, part);
    }
    return found;
  }, 1);

  constructor(private readonly core: Core) {}

  get sections(): Tree<Section> {
    return this.tree();
  }

  fieldsOf(section: Section): Tree<Field> {
    const cached = this.fieldTrees.get(section);
    if (cached) return cached;
    if (this.fieldTrees.size >= MAX_CACHED_SECTIONS) this.fieldTrees.clear();
    const declared = section.fields?.() ?? [];
    const fields = section.children ? declared : withGapFields(this.core, section, declared);
    const tree = new Tree(fields, {
      hasChildren: ({ children = [] }) => children.length > 0,
      isGroup: ({ children = [], value }) => children.length > 0 && value === undefined,
      childrenOf: attached((field: Field) =>
        field.value === undefined ? withGapFields(this.core, field, field.children ?? []) : (field.children ?? []),
      ),
      matches: ({ type, meaning, about }, _, wanted) =>
        [type, meaning, about].some((text) => text?.toLowerCase().includes(wanted)),
      startsOpen: ({ children = [] }) =>
        fields.length <= MAX_ROWS_TO_OPEN && !(children.length > MAX_ARRAY_TO_OPEN && children[0]?.name === '[0]'),
    });
    this.fieldTrees.set(section, tree);
    return tree;
  }

  /** For each byte of a range that is in a field, 0 or 1, so that neighbouring fields differ. */
  tints(start: number, length: number): (0 | 1 | undefined)[] {
    const tints = new Array<0 | 1 | undefined>(length);
    for (const { node: section } of this.sections.overlapping(start, start + length)) {
      for (const { node, key } of this.fieldsOf(section).overlapping(start, start + length)) {
        if (node.isGap) continue;
        const parity = key.split('.').reduce((sum, index) => sum + Number(index), 0) % 2;
        tints.fill(parity ? 1 : 0, Math.max(0, node.offset - start), node.offset + node.size - start);
      }
    }
    return tints;
  }
}
