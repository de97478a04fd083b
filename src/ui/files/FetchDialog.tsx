import { type FormEvent, type ReactElement, useState } from 'react';
import { counted } from '../../bytes/notation';
import { messageOf } from '../../bytes/refusal';
import { printable } from '../../bytes/text';
import { fetchedName, routeOf, serverAt, serverName, titleOf, type Want } from '../../debuginfod/protocol';
import { lossNotes } from '../../debuginfod/queue';
import { store, useStore } from '../../store';
import { relayedServers } from '../../store/fetch-ways';
import { startFetching, stopFetching, useFetching } from '../../store/fetching';
import { useAnswer } from '../../store/hooks';
import { ManualLink } from '../manual/ManualLink';
import { Sheet } from '../shared/Sheet';
import { fetchStatus } from './fetch-status';

const CAN_FETCH = import.meta.env.MODE === 'production';
const MAX_LINKS = 100;
const PUBLIC_SERVERS = [
  'debian.net',
  'ubuntu.com',
  'fedoraproject.org',
  'archlinux.org',
  'opensuse.org',
  'elfutils.org',
].map((host) => `https://debuginfod.${host}`);

function parsed(text: string): { server?: string; fault?: string } {
  try {
    return { server: serverAt(text) };
  } catch (error) {
    return { fault: text.trim() && messageOf(error) };
  }
}

/** Following one is the user's own request, in a tab of its own. */
function Links({ server, wants }: { readonly server: string; readonly wants: readonly Want[] }): ReactElement {
  return (
    <>
      <p>Download what you need from {serverName(server)}, and drop it on this page. The most useful come first.</p>
      <ul className="fetch-links" aria-label="Files to download">
        {wants.slice(0, MAX_LINKS).map((want) => (
          <li key={routeOf(want)}>
            <a href={server + routeOf(want)} download={fetchedName(want)} target="_blank" rel="noreferrer">
              {printable(titleOf(want))}
            </a>
          </li>
        ))}
      </ul>
    </>
  );
}

function Outcome(): ReactElement | null {
  const fetch = useFetching((state) => state.fetch);
  if (!fetch) return null;
  return (
    <div className="fetch-outcome">
      <div className="fetch-row">
        <span role="status">{fetchStatus(fetch)}</span>
        {fetch.isRunning && (
          <progress value={fetch.fetched + fetch.losses.length} max={fetch.total || 1} aria-label="Files so far" />
        )}
        {fetch.isRunning && (
          <button type="button" className="button" onClick={stopFetching}>
            Stop
          </button>
        )}
      </div>
      {lossNotes(fetch.losses).map((note) => (
        <p key={note} className="is-warning">
          {printable(note)}
        </p>
      ))}
    </div>
  );
}

function Asking({ wants }: { readonly wants: readonly Want[] }): ReactElement {
  const [text, setText] = useState(useStore((state) => state.settings.debuginfod) ?? '');
  const fetch = useFetching((state) => state.fetch);
  const named = useAnswer('modules')?.value.find((module) => module.package?.debugInfoUrl)?.package?.debugInfoUrl;
  const { server, fault } = parsed(text);
  const isBlocked =
    fetch?.server === server && fetch?.losses.some(({ kind }) => kind === 'cors' || kind === 'unreachable');
  const idCount = new Set(wants.map(({ buildId }) => buildId)).size;
  const remember = (): void => store().changeSettings({ debuginfod: server ?? store().settings.debuginfod });
  function submit(event: FormEvent): void {
    event.preventDefault();
    remember();
    if (CAN_FETCH && server) void startFetching(server);
  }
  return (
    <form onSubmit={submit}>
      <p>
        {CAN_FETCH ? (
          <>
            The server is sent the build ids of {counted(idCount, 'module')}, and then the paths of sources that its own
            debug files name. So it learns which programs and libraries ran, and which of their files the stacks are in.
            No other byte of the core leaves this tab.
          </>
        ) : (
          <>
            This page makes no request. Name a server to get links to its files, or run{' '}
            <code>coreloupe CORE --debuginfod URL</code>.
          </>
        )}
      </p>
      <div className="fetch-row">
        <input
          className="mono"
          aria-label="Server"
          aria-invalid={Boolean(fault)}
          placeholder="https://debuginfod.…"
          list="public-servers"
          spellCheck={false}
          autoComplete="off"
          data-autofocus
          value={text}
          onChange={({ target }) => setText(target.value)}
          onBlur={CAN_FETCH ? undefined : remember}
        />
        <datalist id="public-servers">
          {PUBLIC_SERVERS.map((each) => (
            <option key={each} value={each} />
          ))}
        </datalist>
        {CAN_FETCH && (
          <button type="submit" className="button" disabled={!server || fetch?.isRunning || wants.length === 0}>
            <span className="clip">{server ? `Fetch from ${serverName(server)}` : 'Fetch'}</span>
          </button>
        )}
      </div>
      {fault && <p className="dim">{fault}</p>}
      {named && <p className="dim">A module of this core names {named}.</p>}
      <Outcome />
      {server && (isBlocked || !CAN_FETCH) && !fetch?.isRunning && wants.length > 0 && (
        <Links server={server} wants={wants} />
      )}
    </form>
  );
}

function Content(): ReactElement | null {
  const [wants, relayed] = [useAnswer('wants')?.value, relayedServers()];
  const hasFetch = useFetching((state) => state.fetch !== undefined);
  if (!wants) return null;
  if (wants.length === 0 && !hasFetch) return <p>No module that has a build id lacks its code or its lines.</p>;
  if (!relayed) return <Asking wants={wants} />;
  return (
    <>
      <p>
        The coreloupe command fetches from {relayed.join(' and ')}, as its call said. It sends build ids, and the paths
        of sources that fetched debug files name.
      </p>
      <Outcome />
    </>
  );
}

export function FetchDialog(): ReactElement {
  const isOpen = useFetching((state) => state.isDialogOpen);
  const close = (): void => useFetching.setState({ isDialogOpen: false });
  return (
    <Sheet
      title="Fetch from debuginfod"
      className="fetch-dialog"
      isOpen={isOpen}
      onClose={close}
      closeLabel="Close"
      link={<ManualLink page="files">Manual</ManualLink>}
    >
      <Content />
    </Sheet>
  );
}
