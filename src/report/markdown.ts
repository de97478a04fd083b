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

function list(sentences: readonly string[]): string {
  return sentences.map((sentence) => `- ${prose(sentence)}`).join('\n');
}

function partMarkdown({ title, sentences, columns = [], rows = [] }: Part): string {
  const table = [columns, columns.map(() => '---'), ...rows.map((row) => row.map(cell))];
  return `### ${prose(title)}\n\n${sentences ? list(sentences) : table.map((row) => `| ${row.join(' | ')} |`).join('\n')}`;
}

export function markdownReport(core: Core, options: ReportOptions = {}): string {
  const { headline, evidence, parts } = outlineOf(core, options);
  return `${[`## ${prose(headline)}`, list(evidence), ...parts.map(partMarkdown)].join('\n\n')}\n`;
}
