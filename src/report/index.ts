import type { Core } from '../model/core';
import { markdownReport } from './markdown';
import { jsonReport, type ReportOptions } from './report';
import { textReport } from './text';

export type ReportKind = 'text' | 'markdown' | 'json';

export const REPORT_WRITERS: Readonly<Record<ReportKind, (core: Core, options: ReportOptions) => string>> = {
  text: textReport,
  markdown: markdownReport,
  json: jsonReport,
};
