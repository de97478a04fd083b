import type { Core } from '../model/core';
import { markdownReport } from './markdown';
import { jsonReport, jsonReportChunks, type ReportOptions } from './report';
import { textReport } from './text';

export type ReportKind = 'text' | 'markdown' | 'json';

export const REPORT_WRITERS: Readonly<Record<ReportKind, (core: Core, options: ReportOptions) => string>> = {
  text: textReport,
  markdown: markdownReport,
  json: jsonReport,
};

/** JSON lists every frame and region, and so comes in pieces. */
export function reportChunks(core: Core, kind: ReportKind, options: ReportOptions): Iterable<string> {
  return kind === 'json' ? jsonReportChunks(core, options) : [REPORT_WRITERS[kind](core, options)];
}
