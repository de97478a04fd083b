import type { ReactElement } from 'react';
import { printable } from '../../bytes/text';
import { sampleWith } from '../../samples';
import { useStore } from '../../store';
import { FilesAhead } from '../files/FilesAhead';
import { ManualLink } from '../manual/ManualLink';
import { FirstSample, OtherSamples } from './Samples';
import './start.css';

/** Each is a heading of docs/where.md. */
const SYSTEMS = ['Linux', 'Containers', 'macOS', 'Windows', 'The BSDs', 'Solaris', 'AIX', 'SCO', 'ESP-IDF'];

function DropZone({ onPick }: { readonly onPick: () => void }): ReactElement {
  const opening = useStore((state) => state.opening);
  const awaited = useStore(({ awaitedLink: link }) =>
    link && !sampleWith(link.fingerprint) ? (link.name ?? link.core ?? 'a core') : undefined,
  );
  return (
    <div className="drop-zone">
      <div className="start-strip" aria-hidden="true">
        {['code', 'data', 'heap', 'stack'].map((kind) => (
          <span key={kind} className={`is-${kind}`} />
        ))}
      </div>
      <h2>{opening ? `Opening ${opening}…` : 'Drop a core dump anywhere'}</h2>
      {awaited ? (
        <p className="is-warning">
          This link points into {printable(awaited)}. Drop that core to land on the same byte.
        </p>
      ) : (
        <p>See why the process died. Drop its program and sources too, for names, lines and variables.</p>
      )}
      <FilesAhead />
      <button type="button" className="button primary" onClick={onPick}>
        Choose files
      </button>
      <p className="start-small">
        Cores and minidumps of any size, even compressed or archived.
        <br />
        Nothing is uploaded: the file is read in this tab.
      </p>
    </div>
  );
}

export function Start({ onPick }: { readonly onPick: () => void }): ReactElement {
  return (
    <div className="start">
      <div className="start-column">
        <div className="start-lead">
          <DropZone onPick={onPick} />
          <FirstSample />
        </div>
        <nav className="start-help" aria-label="Help">
          <h2>Where is my core?</h2>
          {SYSTEMS.map((system) => (
            <ManualLink key={system} className="button" page="where" heading={system.toLowerCase().replace(' ', '-')}>
              {system}
            </ManualLink>
          ))}
          <ManualLink page="using">Read the manual</ManualLink>
        </nav>
        <h2>More samples</h2>
        <OtherSamples />
      </div>
    </div>
  );
}
