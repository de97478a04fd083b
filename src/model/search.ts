import type { Range } from '../bytes/field';

export const SEARCH_KINDS = ['text', 'hex', 'regex', 'number', 'pointer'] as const;

export interface SearchQuery {
  /** For `strings`, the text is what they must contain, in any case. */
  readonly kind: (typeof SEARCH_KINDS)[number] | 'strings';
  readonly text: string;
  readonly ignoresCase?: boolean;
  /** A number's width, if not a word's; or the fewest characters of a string. */
  readonly size?: number;
}

/** All of a space, or a part. */
export type SearchScope = Pick<Range, 'space'> & Partial<Range>;

export interface Hit {
  readonly position: bigint;
  readonly length: number;
}
