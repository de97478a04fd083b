import { type Core, codeSpaceName } from '../model/core';
import { isKnownCode } from '../unwind/walk';
import { fieldRow, fieldTable } from './field-table';
import { fileMap } from './file-map';
import { fileOffsetOf } from './places';
import type { Queries, TreeRow } from './protocol';
import type { NamedPart, SectionIndex } from './section-index';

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
