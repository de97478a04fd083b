import type { Phrase } from '../analysis/diagnosis/phrase';
import { printable } from '../bytes/text';
import type { Core } from '../model/core';
import { outlineOf, type Part } from './outline';
import type { ReportOptions } from './report';

/** A sentence can hold a name from the core, which must not become markup, a link or a mention. */
function prose(text: string): string {
  return printable(text).replace(/[\\`*_[\]<>|~#&@!$]|:(?=\/\/)|(?<=www)\./g, '\\$&');
}

/** A code span, fenced with more backticks than the text has in a row. */
function cell(text: string): string {
  if (text === '') return '';
  // A backslash before a bar would undo the bar's escape, and end the cell.
  const safe = printable(text)
    .replace(/\\(?=\|)/g, '\\x5c')
    .replaceAll('|', '\\|');
  const longest = (safe.match(/`+/g) ?? []).reduce((length, run) => Math.max(length, run.length), 0);
  const fence = '`'.repeat(longest + 1);
  return longest > 0 ? `${fence} ${safe} ${fence}` : fence + safe + fence;
}

function marked(phrase: Phrase): string {
  return phrase.map(({ text, style }) => (style === 'code' || style === 'name' ? cell(text) : prose(text))).join('');
}

function list(items: readonly string[]): string {
  return items.map((item) => `- ${item}`).join('\n');
}

function partMarkdown({ title, sentences = [], columns, rows = [], details = [] }: Part): string {
  const table = columns ? [columns, columns.map(() => '---'), ...rows.map((row) => row.map(cell))] : [];
  const blocks = [
    `### ${prose(title)}`,
    table.map((row) => `| ${row.join(' | ')} |`).join('\n'),
    list(sentences.map(prose)),
    list(
      details.flatMap((lines, index) =>
        lines.length > 0 ? [cell(rows[index]?.[0] ?? ''), ...lines.map((line) => `  - ${cell(line)}`)].join('\n') : [],
      ),
    ),
  ];
  return blocks.filter(Boolean).join('\n\n');
}

export function markdownReport(core: Core, options: ReportOptions = {}): string {
  const { headline, evidence, parts } = outlineOf(core, options);
  return `${[`## ${marked(headline)}`, list(evidence.map(marked)), ...parts.map(partMarkdown)].join('\n\n')}\n`;
}
