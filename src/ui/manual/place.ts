/** What the build and the page agree on about the manual. */
export interface ManualPage {
  /** Its path in docs/, without `.md`. */
  readonly name: string;
  readonly title: string;
  readonly html: string;
}

export interface Place {
  readonly page: string;
  readonly heading?: string;
}

export function manualAddress({ page, heading }: Place): string {
  return `#manual=${page}${heading ? `:${heading}` : ''}`;
}

export function placeAt(fragment: string): Place | undefined {
  const [, page, heading] = /^#manual=([^:]+)(?::(.+))?$/.exec(fragment) ?? [];
  return page ? { page, heading } : undefined;
}
