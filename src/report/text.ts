import { phraseText } from '../analysis/diagnosis/phrase';
import { printable } from '../bytes/text';
import type { Core } from '../model/core';
import { outlineOf, type Part } from './outline';
import type { ReportOptions } from './report';

const MAX_PADDED = 60;

function alignedRows(rows: readonly (readonly string[])[]): string[] {
  const cells = rows.map((row) => row.map(printable));
  // One long C++ name must not push every other row's columns off the screen.
  const widths = (cells[0] ?? []).map((_, column) =>
    cells.reduce((width, row) => Math.max(width, Math.min(MAX_PADDED, row[column]?.length ?? 0)), 0),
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

export function partText({ title, sentences = [], rows = [] }: Part): string {
  return block(title, [...alignedRows(rows), ...sentences.map(printable)]);
}

export function textReport(core: Core, options: ReportOptions = {}): string {
  const { headline, evidence, parts } = outlineOf(core, options);
  return `${[block(phraseText(headline), evidence.map(phraseText).map(printable)), ...parts.map(partText)].join('\n\n')}\n`;
}
