import { type ReactElement, useEffect } from 'react';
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
    addEventListener('hashchange', followAddress);
    return () => removeEventListener('hashchange', followAddress);
  }, []);
  return Manual && trail.length > 0 ? (
    <Manual trail={trail} onTrail={(trail) => useReading.setState({ trail })} onClick={followManualLink} />
  ) : undefined;
}
