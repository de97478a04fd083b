import type { Range } from '../bytes/field';

export interface Bookmark extends Range {
  readonly note: string;
}
