/** The two ways in which the page has a file fetched. It makes no request to another site itself. */
import { type Failure, RELAY_META, RELAY_ROUTE, type Want } from '../debuginfod/protocol';
import { fromServers, type Reply } from '../debuginfod/queue';
import { type Answer, FETCHER_FILE, type Order } from '../fetcher/messages';
import type { Input } from '../worker/files/input';
import type { ServedFile } from '../worker/files/served-file';

export interface Way {
  get(want: Want): Promise<Reply<Input>>;
  end(): void;
}

const LOAD_TIME_MS = 15_000;
const NO_FRAME: Failure = { kind: 'other', reason: `This site's ${FETCHER_FILE} did not load` };

/** The servers that the command was told of. */
export function relayedServers(): readonly string[] | undefined {
  const listing = document.querySelector<HTMLMetaElement>(`meta[name="${RELAY_META}"]`)?.content;
  return listing ? (JSON.parse(decodeURIComponent(listing)) as string[]) : undefined;
}

export function throughCommand(onBytes: (count: number) => void): Way {
  const aborter = new AbortController();
  return {
    async get({ buildId, kind, path, md5 }) {
      const query = new URLSearchParams({ buildId, kind, ...(path && { path }), ...(md5 && { md5 }) });
      const reply: Reply<ServedFile> = await fetch(`${RELAY_ROUTE}?${query}`, { signal: aborter.signal })
        .then((response) => response.json())
        .catch(() => ({ kind: 'other', reason: 'The coreloupe command no longer answers' }));
      if (!('file' in reply)) return reply;
      onBytes(reply.file.size);
      return { file: { ...reply.file, url: new URL(reply.file.url, location.href).href } };
    },
    end: () => aborter.abort(),
  };
}

export function throughFrame(server: string, onBytes: (count: number) => void): Way {
  const frame = Object.assign(document.createElement('iframe'), { hidden: true, src: FETCHER_FILE });
  frame.sandbox.add('allow-scripts');
  const aborter = new AbortController();
  const isReady = new Promise<boolean>((resolve) => {
    addEventListener('message', ({ source }) => source === frame.contentWindow && resolve(true), aborter);
    setTimeout(() => resolve(false), LOAD_TIME_MS);
  });
  document.body.append(frame);

  async function ask(_: string, { buildId, kind, path }: Want): Promise<Reply<Input>> {
    if (!(await isReady)) return NO_FRAME;
    const { port1, port2 } = new MessageChannel();
    const order: Order = { server, request: { buildId, kind, path } };
    frame.contentWindow?.postMessage(order, '*', [port2]);
    return new Promise((resolve) => {
      aborter.signal.addEventListener('abort', () => resolve(NO_FRAME));
      port1.onmessage = ({ data }: MessageEvent<Answer>) => {
        if (typeof data === 'number') return onBytes(data);
        port1.close();
        resolve('file' in data ? { file: new File([data.file], kind, { lastModified: 0 }) } : data);
      };
    });
  }
  return {
    get: fromServers([server], ask),
    end() {
      aborter.abort();
      frame.remove();
    },
  };
}
