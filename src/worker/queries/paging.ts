import type { ExplainOptions } from '../../analysis/explain';

export type Style = Required<Pick<ExplainOptions, 'radix' | 'showEnvironment'>>;

export interface Window {
  readonly first: number;
  readonly count: number;
}

export interface Page<Row> {
  readonly total: number;
  readonly first: number;
  readonly rows: readonly Row[];
}
