/** Fetches the open core's files. It is a store of its own, so that the start page need not load it. */
import { create } from 'zustand';
import { fetchedName, type Want } from '../debuginfod/protocol';
import { fetchAll, type Tally } from '../debuginfod/queue';
import type { Input } from '../worker/files/input';
import { store, useStore } from '.';
import { relayedServers, throughCommand, throughFrame, type Way } from './fetch-ways';

export interface Fetch extends Tally {
  readonly coreId: number;
  readonly server?: string;
  readonly bytes: number;
  readonly isRunning: boolean;
}

export const useFetching = create<{ readonly fetch?: Fetch; readonly isDialogOpen: boolean }>(() => ({
  isDialogOpen: false,
}));

let running: Way | undefined;

function change(part: Partial<Fetch>): void {
  useFetching.setState(({ fetch }) => ({ fetch: fetch && { ...fetch, ...part } }));
}

export function stopFetching(): void {
  running?.end();
  running = undefined;
  change({ isRunning: false });
}

/** As it is kept for the next core. */
function asKept(want: Want, input: Input): Input {
  const name = fetchedName(want);
  if (input instanceof File)
    return { name, size: input.size, path: want.path ?? `${want.buildId}/${name}`, file: input };
  return 'url' in input ? { ...input, name, isFound: true, recordedPath: want.path } : input;
}

/** With no server, through the command. */
export async function startFetching(server?: string): Promise<void> {
  const { core } = store();
  if (!core) return;
  stopFetching();
  let bytes = 0;
  function onBytes(count: number): void {
    bytes += count;
    if (running === way) change({ bytes });
  }
  const way = server === undefined ? throughCommand(onBytes) : throughFrame(server, onBytes);
  running = way;
  useFetching.setState({
    fetch: { coreId: core.id, server, bytes, isRunning: true, fetched: 0, total: 0, losses: [] },
  });
  try {
    const tally = await fetchAll<Input>({
      wants: () => core.engine.ask('wants'),
      get: way.get,
      async take(arrivals) {
        const { info, wrong } = await core.engine.addFetched(arrivals);
        const good = arrivals.filter(
          ({ want }) =>
            !wrong.some(
              (loss) =>
                loss.want.buildId === want.buildId && loss.want.kind === want.kind && loss.want.path === want.path,
            ),
        );
        if (info)
          store().improve(
            core.id,
            info,
            good.map(({ want, file }) => asKept(want, file)),
          );
        return wrong;
      },
      onTally: (tally) => running === way && change(tally),
      isCancelled: () => running !== way,
    });
    if (running === way) change(tally);
  } catch (error) {
    store().report('Cannot fetch files', error);
  }
  if (running === way) stopFetching();
}

/** Consent to a server is for one core. The command's flag is for all that its page opens. */
function followCore(): void {
  stopFetching();
  useFetching.setState({ fetch: undefined, isDialogOpen: false });
  if (relayedServers()) void startFetching();
}

useStore.subscribe((now, before) => now.core?.id !== before.core?.id && followCore());
followCore();
