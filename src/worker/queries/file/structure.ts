import type { Step } from '../../../analysis/explain';
import type { Description } from '../../../bytes/field';
import { type Core, codeSpaceName } from '../../../model/core';
import type { RegionKind } from '../../../model/region';
import { isKnownCode } from '../../../unwind/walk';
import type { Queries } from '../../protocol';
import type { TreeRow } from '../tree';
import { fieldRow, fieldTable } from './field-table';
import { fileMap } from './file-map';
import { fileOffsetOf } from './places';
import type { NamedPart, SectionIndex } from './section-index';

export interface SectionRow extends TreeRow {
  readonly crashed?: boolean;
  readonly kind?: RegionKind;
  readonly isCutOff: boolean;
  readonly isGap?: boolean;
  /** The field for whose sake the filter kept it. */
  readonly found?: NamedPart;
}

export interface FieldRow
  extends TreeRow,
    Pick<Description, 'type' | 'value' | 'decimal' | 'meaning' | 'about' | 'link'> {
  readonly isGap?: boolean;
  readonly steps?: readonly Step[];
}

export interface Location {
  readonly sectionKey?: string;
  readonly fieldKey?: string;
  readonly isCode?: boolean;
}

/** Without it, Excel takes the file for the system's old code page. */
const BYTE_ORDER_MARK = '\ufeff';

export function structureQueries(
  core: Core,
  index: SectionIndex,
): Pick<Queries, 'sections' | 'fileMap' | 'fieldTable' | 'fields' | 'locate' | 'sectionTrail'> {
  const foundIn = ({ name, key }: TreeRow, wanted: string): NamedPart | undefined =>
    name.toLowerCase().includes(wanted) ? undefined : index.fieldsLike(wanted).get(key);
  return {
    sections: (view, window) =>
      index.sections.page(view, window, ({ crashed, kind, isGap }, row) => ({
        ...row,
        crashed,
        kind,
        isGap,
        found: foundIn(row, view.filter?.trim().toLowerCase() ?? ''),
        isCutOff: row.offset + row.size > core.source.size,
      })),

    fields(sectionKey, view, window, style) {
      const path = index.sections.path(sectionKey);
      const section = path.at(-1);
      if (!section) return { total: 0, first: 0, rows: [], selectedRow: -1 };
      const page = index.fieldsOf(section).page(view, window, (field, row) => fieldRow(core, field, row, style));
      return { ...page, caption: [section.structure, section.name].filter(Boolean).join(' · ') };
    },

    fileMap: () => fileMap(core, index.sections.roots),

    fieldTable(sectionKey, filter, kind, style) {
      const section = index.sections.path(sectionKey).at(-1);
      return new Blob(section ? [BYTE_ORDER_MARK, fieldTable(core, index.fieldsOf(section), filter, kind, style)] : []);
    },

    locate(place) {
      const offset = fileOffsetOf(core, place);
      const section = offset === undefined ? undefined : index.sections.innermostAt(offset);
      const isCode = place.space === codeSpaceName(core) && isKnownCode(core, place.position);
      return section && offset !== undefined
        ? { sectionKey: section.key, fieldKey: index.fieldsOf(section.node).innermostAt(offset)?.key, isCode }
        : { isCode };
    },

    sectionTrail(sectionKey, fieldKey) {
      const path = index.sections.path(sectionKey);
      const section = path.at(-1);
      const fields = section && fieldKey ? index.fieldsOf(section).path(fieldKey) : [];
      return [...path.map(({ name }) => name), fields.map(({ name }) => name).join('.')].filter(Boolean);
    },
  };
}
