import { type ReactElement, useEffect } from 'react';
import { useStore } from '../../store';
import { placeAt } from './place';
import { followManualLink, showManual, useReading } from './reading';

export function ManualHost(): ReactElement | undefined {
  const { trail, Manual } = useReading();
  useEffect(() => {
    function followAddress(): void {
      const place = placeAt(location.hash);
      if (place) showManual(place);
    }
    followAddress();
    const close = (): unknown => placeAt(location.hash) || useReading.setState({ trail: [] });
    addEventListener('hashchange', followAddress);
    addEventListener('popstate', close);
    const unsubscribe = useStore.subscribe((now, before) => now.core?.id !== before.core?.id && close());
    return () => {
      removeEventListener('hashchange', followAddress);
      removeEventListener('popstate', close);
      unsubscribe();
    };
  }, []);
  return Manual && trail.length > 0 ? (
    <Manual trail={trail} onTrail={(trail) => useReading.setState({ trail })} onClick={followManualLink} />
  ) : undefined;
}
