/** All that crosses between the page and the frame that fetches for it. */
import type { Request } from '../debuginfod/protocol';
import type { Reply } from '../debuginfod/queue';

export const FETCHER_FILE = 'fetcher.html';

/** It comes with a port for the answers. */
export interface Order {
  readonly server: string;
  readonly request: Request;
}

/** First how many more bytes have come, any number of times, and then the reply. */
export type Answer = number | Reply<Blob>;
