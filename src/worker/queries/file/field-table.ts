/** Header's rows, for the pane and for a spreadsheet. */
import { explain, explainCode, stepsAsText } from '../../../analysis/explain';
import { MASK, secretsOf } from '../../../analysis/secrets';
import { type Field, valueText } from '../../../bytes/field';
import { inRadix } from '../../../bytes/notation';
import { cString, printable } from '../../../bytes/text';
import type { Core } from '../../../model/core';
import { GENERAL } from '../../../model/cpu';
import type { Style } from '../paging';
import type { Tree, TreeRow } from '../tree';
import type { FieldRow } from './structure';

export type TableKind = 'csv' | 'tsv';

/** No row shows more of its bytes than this. */
const MAX_SHOWN_SIZE = 1 << 12;
const COLUMNS = ['Field', 'Offset', 'Size', 'Type', 'Value', 'Meaning', 'Description'];

const isText = (value: Field['value']): boolean => typeof value === 'string' && value.startsWith('"');

function maskedValue(core: Core, { value, offset, size }: Field): Field['value'] {
  if (typeof value !== 'string') return value;
  const [secrets, shown] = [secretsOf(core), Math.min(size, MAX_SHOWN_SIZE)];
  if (secrets.hiddenIn(offset, shown).length === 0) return secrets.withoutCopies(value);
  return isText(value) ? `"${secrets.maskedAt(offset, shown, cString)}"` : MASK;
}

export function fieldRow(core: Core, field: Field, row: TreeRow, style: Style): FieldRow {
  const { type, value, decimal, meaning, about, link, registerGroup, isGap } = field;
  const mayPoint = link?.space === 'memory' || (registerGroup === GENERAL && meaning === undefined);
  const steps =
    mayPoint && typeof value === 'bigint'
      ? (field.name === core.cpu.pc ? explainCode : explain)(core, value, style)
      : [];
  const address = steps[0]?.address;
  return {
    ...row,
    type,
    value: style.showEnvironment ? value : maskedValue(core, field),
    decimal,
    meaning,
    about,
    isGap,
    steps: address === undefined ? [] : steps,
    link: link ?? (address === undefined ? undefined : { space: steps[0]?.space ?? 'memory', position: address }),
  };
}

/** A spreadsheet would run what begins as a formula, round a long number, and drop the 0 that marks octal. */
function cellOf(text: string, kind: TableKind): string {
  const isAtRisk = /^-?[1-9]\d{0,14}$/.test(text) ? false : /^[\s"]*[-=+@]|^\d{16,}$|^0\d+$/.test(text);
  const cell = (isAtRisk ? "'" : '') + printable(text).replace(/[\t\r\n]/g, ' ');
  return (kind === 'csv' ? /[",;]/ : /"/).test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

/** All the fields that pass the filter, whether open or not, each under its whole path. */
export function fieldTable(core: Core, fields: Tree<Field>, filter: string, kind: TableKind, style: Style): string {
  const path: string[] = [];
  const rows = fields.visible({ opened: {}, filter }, true).map(({ node, key, depth }) => {
    const { name, offset, size } = node;
    const row = fieldRow(core, node, { key, depth, name, offset, size }, style);
    path.splice(depth, path.length, depth === 0 || name.startsWith('[') ? name : `.${name}`);
    const place = size > 0 ? [inRadix(offset, style.radix), String(size)] : ['', ''];
    const meaning = row.meaning || stepsAsText(row.steps ?? []);
    return [path.join(''), ...place, row.type ?? '', valueText(row, style.radix), meaning, row.about ?? ''];
  });
  return [COLUMNS, ...rows]
    .map((cells) => `${cells.map((cell) => cellOf(cell, kind)).join(kind === 'csv' ? ',' : '\t')}\r\n`)
    .join('');
}
