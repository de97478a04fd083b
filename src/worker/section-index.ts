import type { Field } from '../bytes/field';
import type { Section } from '../model/section';
import { Tree } from './tree';

const MAX_CACHED_SECTIONS = 64;
/** A section with more rows than this, such as a list of mapped files, starts with its entries closed. */
const MAX_ROWS_TO_OPEN = 200;
const MAX_ARRAY_TO_OPEN = 1;

/** A core's section tree, and the field trees of the sections that were last looked at. */
export class SectionIndex {
  readonly sections: Tree<Section>;
  private readonly fieldTrees = new Map<Section, Tree<Field>>();

  constructor(roots: readonly Section[]) {
    this.sections = new Tree(roots, {
      hasChildren: ({ children }) => children !== undefined,
      isGroup: ({ children, fields }) => children !== undefined && fields === undefined,
      childrenOf: ({ children }) => children?.() ?? [],
      startsOpen: ({ startsOpen = false }) => startsOpen,
    });
  }

  fieldsOf(section: Section): Tree<Field> {
    const cached = this.fieldTrees.get(section);
    if (cached) return cached;
    if (this.fieldTrees.size >= MAX_CACHED_SECTIONS) this.fieldTrees.clear();
    const fields = section.fields?.() ?? [];
    const tree = new Tree(fields, {
      hasChildren: ({ children = [] }) => children.length > 0,
      isGroup: ({ children = [], value }) => children.length > 0 && value === undefined,
      childrenOf: ({ children = [] }) => children,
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
        const parity = key.split('.').reduce((sum, index) => sum + Number(index), 0) % 2;
        tints.fill(parity ? 1 : 0, Math.max(0, node.offset - start), node.offset + node.size - start);
      }
    }
    return tints;
  }
}
