/** Fetches what a core wants, several files at a time. Each file can show that another is wanted. */
import { firstOf } from '../bytes/notation';
import { type Failure, routeOf, titleOf, type Want } from './protocol';

export interface Arrival<File> {
  readonly want: Want;
  readonly file: File;
}

export interface Loss extends Failure {
  readonly want: Want;
}

export interface Tally {
  readonly fetched: number;
  readonly total: number;
  readonly losses: readonly Loss[];
}

export type Reply<File> = { readonly file: File } | Failure;

export interface Errand<File> {
  /** The most urgent first. */
  wants(): Promise<readonly Want[]> | readonly Want[];
  get(want: Want): Promise<Reply<File>>;
  /** Gives those that turn out to be wrong. */
  take(arrivals: readonly Arrival<File>[]): Promise<readonly Loss[]> | readonly Loss[];
  onTally(tally: Tally): void;
  isCancelled?(): boolean;
}

/** A browser has six connections to a server, and under the command the worker reads by the same ones. */
const PARALLEL = 4;
/** Taking files in starts the unwinding afresh, so it gets only a share of the time. */
const [SHORTEST_PAUSE_MS, PAUSE_FACTOR] = [100, 3];
const MAX_NAMED = 4;

export async function fetchAll<File>(errand: Errand<File>): Promise<Tally> {
  const [asked, running] = [new Set<string | undefined>(), new Set<Promise<unknown>>()];
  const arrived: Arrival<File>[] = [];
  const losses: Loss[] = [];
  let waiting = [...(await errand.wants())];
  let [fetched, takeAt] = [0, 0];
  const tally = (): Tally => ({ fetched, total: asked.size + waiting.length, losses: [...losses] });

  function start(want: Want): void {
    asked.add(routeOf(want));
    const job = errand.get(want).then((reply) => {
      if ('file' in reply) arrived.push({ want, file: reply.file });
      else losses.push({ ...reply, want });
      running.delete(job);
    });
    // A failure is met when the job is next waited for.
    job.catch(() => undefined);
    running.add(job);
  }

  while (waiting.length + running.size + arrived.length > 0 && !errand.isCancelled?.()) {
    for (const want of waiting.splice(0, PARALLEL - running.size)) start(want);
    errand.onTally(tally());
    const pause = running.size > 0 ? takeAt - Date.now() : 0;
    if (arrived.length === 0 || pause > 0) {
      await Promise.race([
        ...running,
        ...(arrived.length > 0 ? [new Promise((resolve) => setTimeout(resolve, pause))] : []),
      ]);
      continue;
    }
    const [batch, startedAt] = [arrived.splice(0), Date.now()];
    const wrong = await errand.take(batch);
    losses.push(...wrong);
    fetched += batch.length - wrong.length;
    waiting = (await errand.wants()).filter((want) => !asked.has(routeOf(want)));
    takeAt = Date.now() + Math.max(SHORTEST_PAUSE_MS, PAUSE_FACTOR * (Date.now() - startedAt));
  }
  return tally();
}

/** After this many requests in a row with no answer, a server is asked no more. */
const MAX_SILENT = 2 * PARALLEL;

/** Asks each server in turn. Of their failures, "not found" says the least. */
export function fromServers<File>(
  servers: readonly string[],
  ask: (server: string, want: Want) => Promise<Reply<File>>,
): (want: Want) => Promise<Reply<File>> {
  const silences = new Map<string, Failure[]>();
  return async (want) => {
    const failures: Failure[] = [];
    for (const server of servers) {
      const last = silences.get(server)?.[MAX_SILENT - 1];
      const reply = last ?? (await ask(server, want));
      const isSilent = 'kind' in reply && reply.kind !== 'missing' && reply.kind !== 'other';
      if (!last) silences.set(server, isSilent ? [...(silences.get(server) ?? []), reply] : []);
      if ('file' in reply) return reply;
      failures.push(reply);
    }
    const [only, ...others] = failures;
    const missing: Failure = only && others.length === 0 ? only : { kind: 'missing', reason: 'No server has it' };
    return failures.find(({ kind }) => kind !== 'missing') ?? missing;
  };
}

function titlesOf(wants: readonly Want[]): string[] {
  const has = (kind: Want['kind'], id: string): boolean =>
    wants.some((want) => want.kind === kind && want.buildId === id);
  return wants.flatMap((want) => {
    if (want.kind === 'debuginfo' && has('executable', want.buildId)) return [];
    return want.kind === 'executable' && has('debuginfo', want.buildId)
      ? `${want.name} with its debug file`
      : titleOf(want);
  });
}

/** One sentence for each reason. */
export function lossNotes(losses: readonly Loss[]): string[] {
  return [...new Set(losses.map(({ reason }) => reason))].map((reason) => {
    const titles = titlesOf(losses.filter((loss) => loss.reason === reason).map(({ want }) => want));
    return `Not fetched: ${firstOf(titles, MAX_NAMED)}. ${reason}.`;
  });
}
