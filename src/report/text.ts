import { phraseText } from '../analysis/diagnosis/phrase';
import { printable } from '../bytes/text';
import type { Core } from '../model/core';
import { outlineOf, type Part } from './outline';
import type { ReportOptions } from './report';

const MAX_PADDED = 60;
const GAP = 2;

/**
 * One long C++ name must not push every other row's columns off the screen, nor lose its end. So it takes a line of its
 * own, and the rest of its row goes on beneath it, in the columns.
 */
function alignedRows(rows: readonly (readonly string[])[], details: Part['details']): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = (cells[0] ?? []).map((_, column) =>
    cells.reduce((width, { [column]: cell = '' }) => Math.max(width, cell.length > MAX_PADDED ? 1 : cell.length), 0),
  );
  return cells.flatMap((row, index) => {
    const lines: string[] = [];
    let [line, indent] = ['', 0];
    row.forEach((cell, column) => {
      const width = widths[column] ?? 0;
      if (width === 0) return;
      if (line.length > Math.max(0, indent - GAP) && cell !== '') {
        lines.push(line);
        line = '';
      }
      if (cell !== '') line = line.padEnd(indent) + cell;
      indent += width + GAP;
    });
    return [...lines, line, ...(details?.[index] ?? []).map((detail) => `      ${printable(detail)}`)];
  });
}

function block(title: string, lines: readonly string[]): string {
  return [printable(title), ...lines.map((line) => `  ${line}`)].join('\n');
}

export function partText({ title, sentences = [], rows = [], details }: Part): string {
  return block(title, [...alignedRows(rows, details), ...sentences.map(printable)]);
}

export function textReport(core: Core, options: ReportOptions = {}): string {
  const { headline, evidence, parts } = outlineOf(core, options);
  return `${[block(phraseText(headline), evidence.map(phraseText).map(printable)), ...parts.map(partText)].join('\n\n')}\n`;
}
