import { type ReactElement, type ReactNode, useState } from 'react';
import { SAMPLES, type Sample } from '../../samples';
import { store } from '../../store';
import { openSample } from '../../store/open-sample';
import { getReady } from '../app/useLater';

const [FIRST, ...OTHERS] = SAMPLES;

function SampleButton({ sample, children }: { readonly sample: Sample; readonly children?: ReactNode }): ReactElement {
  const [isLoading, setLoading] = useState(false);
  async function open(): Promise<void> {
    getReady();
    setLoading(true);
    await openSample(sample, store());
    setLoading(false);
  }
  return (
    <button type="button" className="sample" aria-busy={isLoading} onClick={open}>
      <strong>
        {sample.title}{' '}
        {sample.isMadeUp && (
          <span className="made-up" title="Written from the format's documents, not by a real system">
            made up
          </span>
        )}
      </strong>
      <span>{sample.about}</span>
      {children}
      <span className="platform">{isLoading ? 'Loading…' : sample.platform}</span>
    </button>
  );
}

/** With a picture of what it opens on. */
export function FirstSample(): ReactElement | undefined {
  return (
    FIRST && (
      <SampleButton sample={FIRST}>
        <span className="preview" aria-hidden="true">
          <span className="preview-sentence">
            <code className="is-fault">order.customer-&gt;address</code> is null in{' '}
            <span className="is-code">Ledger::settle</span>
          </span>
          <code data-line="44">for (const Line &amp;line : order.lines)</code>
          <code data-line="45">{'  net += line.price * line.count;'}</code>
          <code data-line="46">{'// Guests have no address until they pay.'}</code>
          <code data-line="47" className="is-at">
            Region region = <u>order.customer-&gt;address</u>-&gt;region;
          </code>
          <code data-line="48">double gross = net * (1 + rates.at(region));</code>
        </span>
        <span className="invitation">Open this sample →</span>
      </SampleButton>
    )
  );
}

export function OtherSamples(): ReactElement {
  return (
    <div className="samples">
      {OTHERS.map((sample) => (
        <SampleButton key={sample.title} sample={sample} />
      ))}
    </div>
  );
}
