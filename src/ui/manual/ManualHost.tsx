import { type ReactElement, useEffect } from 'react';
import { placeAt } from './place';
import { followManualLink, showManual, useReading } from './reading';

export function ManualHost(): ReactElement | undefined {
  const { trail, loaded } = useReading();
  useEffect(() => {
    function followAddress(): void {
      const place = placeAt(location.hash);
      if (place) showManual(place);
    }
    followAddress();
    addEventListener('hashchange', followAddress);
    return () => removeEventListener('hashchange', followAddress);
  }, []);
  return loaded && trail.length > 0 ? (
    <loaded.Manual trail={trail} onTrail={(trail) => useReading.setState({ trail })} onClick={followManualLink} />
  ) : undefined;
}
