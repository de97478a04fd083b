import { type ReactElement, useEffect } from 'react';
import { counted, inRadix } from '../../bytes/notation';
import { store, useStore } from '../../store';
import { useFetching } from '../../store/fetching';
import { useAnswer, useCore, useRadix } from '../../store/hooks';
import { rangeOf } from '../../store/selection-slice';
import { FetchDialog } from '../files/FetchDialog';
import { fetchStatus } from '../files/fetch-status';

const CONFIRMATION_TIME = 3000;

function Trail({ sectionKey }: { readonly sectionKey: string }): ReactElement {
  const trail = useAnswer(
    'sectionTrail',
    sectionKey,
    useStore((state) => state.fieldKey),
  );
  return <span className="mono clip">{trail?.value.join(' › ')}</span>;
}

export function StatusBar(): ReactElement {
  const radix = useRadix();
  const { space, start, end } = rangeOf(useStore((state) => state.selection));
  const sectionKey = useStore((state) => state.sectionKey);
  const confirmation = useStore((state) => state.confirmation);
  const fetch = useFetching((state) => state.fetch);
  useEffect(() => {
    if (!confirmation) return;
    const timer = setTimeout(() => store().setPanes({ confirmation: undefined }), CONFIRMATION_TIME);
    return () => clearTimeout(timer);
  }, [confirmation]);

  return (
    <footer className="status-bar">
      <span className="mono" role="status">
        {`${space === 'file' ? 'offset' : 'address'} ${inRadix(start, radix)} · ${counted(end - start, 'byte')}`}
      </span>
      {sectionKey !== undefined && <Trail sectionKey={sectionKey} />}
      {fetch?.isRunning && <span className="clip">{fetchStatus(fetch)}</span>}
      <span className="push clip core-title">{useCore().info.title}</span>
      <span className={confirmation && 'is-stack'} aria-live="polite">
        {confirmation ?? (fetch?.total ? 'Build ids were sent, but not the core' : 'Nothing leaves this tab')}
      </span>
      <FetchDialog />
    </footer>
  );
}
