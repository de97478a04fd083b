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

export function isFloat(text: string): boolean {
  return /^\s*[-−+]?((\d+\.\d*|\.\d+)(e[-+]?\d+)?|\d+e[-+]?\d+)f?\s*$/i.test(text);
}

/** What else some text may have been meant as. */
export function otherKindsFor(given: string): SearchQuery['kind'][] {
  const text = given.trim();
  if (/^(0x[\da-f_]+|[\da-f]{8}`[\da-f]{8})$/i.test(text)) return ['pointer', 'number'];
  if (/^(?=.*[a-f]|0)[\da-f]{8,16}$/i.test(text)) return text.length % 2 ? ['pointer'] : ['pointer', 'hex'];
  if (isFloat(text) || /^-?[1-9]\d*$/.test(text)) return ['number'];
  return /^[{["']?\s*((0x|\\x)?[\da-f]{2}([-\s,:]+|(?=\\x)))+(0x|\\x)?[\da-f]{2},?\s*[}\]"']?;?$/i.test(text)
    ? ['hex']
    : [];
}
