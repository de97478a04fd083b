/** Fetches for the page, from the servers that the call named. */
import { routeOf, serverName, type Want } from '../debuginfod/protocol';
import type { Reply } from '../debuginfod/queue';
import { hasSourcePath } from '../engine/sorting';
import { fileGetter } from '../node/debuginfod';
import { LocalDisk } from '../node/disk';
import { trimCache } from '../node/fetch-cache';
import { type Offer, sourceOffer } from './offers';

export interface Relay {
  readonly serverNames: readonly string[];
  get(query: URLSearchParams): Promise<Reply<Offer>>;
}

function wantIn(query: URLSearchParams): Want | undefined {
  const { buildId = '', kind, path, md5 } = Object.fromEntries(query);
  const isKnown = kind === 'executable' || kind === 'debuginfo' || (kind === 'source' && hasSourcePath(path ?? ''));
  const want: Want | undefined = isKnown ? { buildId, kind, path, md5, name: kind } : undefined;
  return want && routeOf(want) ? want : undefined;
}

export function relayFor(servers: readonly string[]): Relay {
  const get = fileGetter(servers, new LocalDisk());
  /** A page that is loaded again asks again. */
  const offers = new Map<string | undefined, Offer>();
  return {
    serverNames: servers.map(serverName),
    async get(query) {
      const want = wantIn(query);
      if (!want) return { kind: 'other', reason: 'That is no request for a binary, a debug file or a source' };
      const known = offers.get(routeOf(want));
      if (known) return { file: known };
      const reply = await get(want);
      if (!('file' in reply)) return reply;
      const file = sourceOffer(reply.file);
      offers.set(routeOf(want), file);
      trimCache();
      return { file };
    },
  };
}
