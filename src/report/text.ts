import { printable } from '../bytes/text';
import type { Core } from '../model/core';
import { outlineOf, type Part } from './outline';
import type { ReportOptions } from './report';

function alignedRows(rows: readonly (readonly string[])[]): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = (cells[0] ?? []).map((_, column) =>
    cells.reduce((width, row) => Math.max(width, row[column]?.length ?? 0), 0),
  );
  return cells.map((row) =>
    row
      .flatMap((cell, column) =>
        widths[column] === 0 ? [] : column === row.length - 1 ? cell : cell.padEnd(widths[column] ?? 0),
      )
      .join('  ')
      .trimEnd(),
  );
}

function block(title: string, lines: readonly string[]): string {
  return [printable(title), ...lines.map((line) => `  ${line}`)].join('\n');
}

function partText({ title, sentences = [], rows = [] }: Part): string {
  return block(title, [...sentences.map(printable), ...alignedRows(rows)]);
}

export function textReport(core: Core, options: ReportOptions = {}): string {
  const { headline, evidence, parts } = outlineOf(core, options);
  return `${[block(headline, evidence.map(printable)), ...parts.map(partText)].join('\n\n')}\n`;
}
