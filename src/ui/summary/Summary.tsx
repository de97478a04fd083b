import { Fragment, type ReactElement, type ReactNode } from 'react';
import { withCommas } from '../../bytes/notation';
import { store, useStore } from '../../store';
import { useCore } from '../../store/hooks';
import type { CoreInfo } from '../../worker/queries/core-info';
import { Advice } from '../shared/Advice';
import { classes } from '../shared/classes';
import { Action, inFile, inMemory, Link } from '../shared/Link';
import { Prose } from '../shared/Prose';
import { AddressStrip } from './AddressStrip';
import { Evidence } from './Evidence';
import { Words } from './Words';
import './summary.css';

function withCode(meaning: string | undefined, code: string | undefined): string | undefined {
  return meaning && code ? `${meaning} (${code})` : meaning || code;
}

function signalFacts({ diagnosis }: CoreInfo): ReactNode[] {
  const { signal } = diagnosis;
  if (!signal && diagnosis.cause) return [<Words key="cause" phrase={diagnosis.cause} hasShortNames />];
  if (!signal) return [<Words key="why" phrase={diagnosis.evidence[0] ?? []} />];
  if (diagnosis.cause)
    return [
      <Words key="cause" phrase={diagnosis.cause} hasShortNames />,
      withCode(signal.description, signal.codeName),
    ];
  const { description, codeName, codeMeaning, faultAddress, probableFaultAddress, sender } = signal;
  const meaning = [description !== diagnosis.title[0]?.text && description, codeMeaning].filter(Boolean).join(': ');
  return [
    withCode(meaning, codeName),
    faultAddress !== undefined && (
      <>
        fault address <Link to={inMemory(faultAddress)} className="mono is-fault" />
      </>
    ),
    probableFaultAddress !== undefined && (
      <>
        fault address probably <Link to={inMemory(probableFaultAddress)} className="mono is-fault" />
      </>
    ),
    sender && `sender pid ${sender.pid}, uid ${sender.uid}`,
  ];
}

function programFacts({ program: { name, pid }, threads }: CoreInfo): ReactNode[] {
  const crashed = threads.find((thread) => thread.crashed);
  const all = threads.length > 1 && (
    <Action title="Show all threads" onFollow={() => store().showView('Threads')}>
      {withCommas(threads.length)}
    </Action>
  );
  return [
    (name || pid !== undefined) && (
      <>
        <strong>{name}</strong>
        {pid !== undefined && ` (pid ${pid})`}
      </>
    ),
    crashed?.id === undefined ? (
      all && <>{all} threads</>
    ) : (
      <>
        thread {crashed.id}
        {crashed.name && ` “${crashed.name}”`}
        {all && <>, one of {all}</>}
      </>
    ),
  ];
}

function Facts({
  className,
  facts,
}: {
  readonly className: string;
  readonly facts: readonly ReactNode[];
}): ReactElement | null {
  const present = facts.filter(Boolean);
  if (present.length === 0) return null;
  return (
    <p className={className}>
      {present.map((fact, index) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: the facts of one core never move.
        <Fragment key={index}>
          {index > 0 && ' · '}
          {fact}
        </Fragment>
      ))}
    </p>
  );
}

function Warnings({ warnings, caveats, advice }: CoreInfo): ReactElement | null {
  if (warnings.length + caveats.length === 0 && !advice) return null;
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it can scroll.
    <ul className="warnings" aria-label="Warnings" tabIndex={0}>
      {warnings.map(({ message, offset }) => (
        <li key={message} className="is-warning">
          <Prose text={message} />{' '}
          {offset !== undefined && (
            <Link to={inFile(offset)} className="show-place">
              Show
            </Link>
          )}
        </li>
      ))}
      {advice && (
        <li>
          <Advice text={advice} />
        </li>
      )}
      {caveats.map((caveat) => (
        <li key={caveat}>{caveat}</li>
      ))}
    </ul>
  );
}

export function Summary(): ReactElement {
  const { info } = useCore();
  const { signal, isSnapshot, diagnosis } = info;
  const hasStrip = useStore(({ view }) => view === 'File');
  const { commandLine } = info.program;
  return (
    <section className="summary" aria-label="Summary">
      <div className="summary-top">
        <div
          className={signal || info.threads[0]?.crashed ? 'signal' : 'signal calm'}
          title={signal && `Signal ${signal.number}`}
        >
          {signal
            ? (signal.name ?? `Signal ${signal.number}`)
            : isSnapshot
              ? 'Snapshot'
              : info.threads[0]?.crashed
                ? 'Signal ?'
                : 'No signal'}
        </div>
        <div className="story">
          <h2>
            <Words phrase={diagnosis.title} hasShortNames />
          </h2>
          <div className="facts">
            <Facts
              className={classes(
                'cause',
                !diagnosis.cause?.[0]?.style && !diagnosis.cause?.[0]?.text.startsWith('"') && 'sentence',
              )}
              facts={signalFacts(info)}
            />
            <Facts className="program" facts={programFacts(info)} />
            {commandLine && (
              <code className="command clip" title={commandLine}>
                {commandLine}
              </code>
            )}
          </div>
        </div>
        {signal && <Evidence evidence={diagnosis.evidence} />}
      </div>
      <Warnings {...info} />
      {hasStrip && <AddressStrip />}
    </section>
  );
}
