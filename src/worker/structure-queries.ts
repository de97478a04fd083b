import { explain, explainCode } from '../analysis/explain';
import type { Field } from '../bytes/field';
import { type Core, codeSpaceName } from '../model/core';
import { GENERAL } from '../model/cpu';
import { isKnownCode } from '../unwind/walk';
import { fileOffsetOf } from './places';
import type { FieldRow, Queries, Style, TreeRow } from './protocol';
import type { SectionIndex } from './section-index';

function fieldRow(core: Core, field: Field, row: TreeRow, style: Style): FieldRow {
  const { value, decimal, meaning, about, link, registerGroup } = field;
  const mayPoint = link?.space === 'memory' || (registerGroup === GENERAL && meaning === undefined);
  const steps =
    mayPoint && typeof value === 'bigint'
      ? (field.name === core.cpu.pc ? explainCode : explain)(core, value, style)
      : [];
  const address = steps[0]?.address;
  return {
    ...row,
    value,
    decimal,
    meaning,
    about,
    steps,
    link: link ?? (address === undefined ? undefined : { space: steps[0]?.space ?? 'memory', position: address }),
  };
}

export function structureQueries(
  core: Core,
  index: SectionIndex,
): Pick<Queries, 'sections' | 'fields' | 'locate' | 'sectionTrail'> {
  const { sections } = index;
  return {
    sections: (view, window) =>
      sections.page(view, window, ({ crashed, kind }, row) => ({
        ...row,
        crashed,
        kind,
        isCutOff: row.offset + row.size > core.source.size,
      })),

    fields(sectionKey, view, window, style) {
      const path = sections.path(sectionKey);
      const section = path.at(-1);
      if (!section) return { total: 0, first: 0, rows: [], selectedRow: -1 };
      const page = index.fieldsOf(section).page(view, window, (field, row) => fieldRow(core, field, row, style));
      return { ...page, caption: [section.structure, section.name].filter(Boolean).join(' · ') };
    },

    locate(place) {
      const offset = fileOffsetOf(core, place);
      const section = offset === undefined ? undefined : sections.innermostAt(offset);
      const isCode = place.space === codeSpaceName(core) && isKnownCode(core, place.position);
      return section && offset !== undefined
        ? { sectionKey: section.key, fieldKey: index.fieldsOf(section.node).innermostAt(offset)?.key, isCode }
        : { isCode };
    },

    sectionTrail(sectionKey, fieldKey) {
      const path = sections.path(sectionKey);
      const section = path.at(-1);
      const fields = section && fieldKey ? index.fieldsOf(section).path(fieldKey) : [];
      return [...path.map(({ name }) => name), fields.map(({ name }) => name).join('.')].filter(Boolean);
    },
  };
}
