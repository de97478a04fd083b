import type { ReactElement } from 'react';
import { printable } from '../../bytes/text';
import { SAMPLES } from '../../samples';
import { store, useStore } from '../../store';
import { openSample } from '../../store/open-sample';
import './start.css';

export function Start({ onPick }: { readonly onPick: () => void }): ReactElement {
  const opening = useStore((state) => state.opening);
  const awaited = useStore(({ awaitedLink: link }) => link && (link.name ?? link.core ?? 'a core'));
  return (
    <div className="start">
      <div className="start-column">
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
            <p>See why the process died, then check it down to the byte.</p>
          )}
          <button type="button" className="button primary" onClick={onPick}>
            Choose files
          </button>
          <p className="start-small">
            Opens cores of any size from Linux, macOS, the BSDs, Solaris, AIX, SCO and Unix V6 and V7, and minidumps.
            <br />
            They can be compressed, in an archive, or an apport report.
            <br />
            Nothing is uploaded: the file is read in this tab.
          </p>
        </div>
        <h2 className="samples-title">Or try a sample</h2>
        <div className="samples">
          {SAMPLES.map((sample) => (
            <button key={sample.title} type="button" className="sample" onClick={() => openSample(sample, store())}>
              <strong>
                {sample.title}{' '}
                {sample.isMadeUp && (
                  <span className="made-up" title="Written from the format's documents, not by a real system">
                    made up
                  </span>
                )}
              </strong>
              <span>{sample.about}</span>
              <span className="platform">{sample.platform}</span>
            </button>
          ))}
        </div>
      </div>
    </div>
  );
}
