import { useStore } from '../../store';

const DELAY = 3000;

/** The first load is not to share the line with what can wait. In the single file, or once kept, nothing need wait. */
export function afterFirstLoad(act: () => void): void {
  const { serviceWorker } = navigator as Partial<Navigator>;
  if (import.meta.env.MODE !== 'production' || serviceWorker?.controller) act();
  else setTimeout(act, DELAY);
}

/** Has the service worker keep the hosted page. The large decoders are kept once a core has been opened. */
export function keepForOffline(decoders: readonly string[]): void {
  const { serviceWorker } = navigator as Partial<Navigator>;
  if (!serviceWorker) return;
  afterFirstLoad(() => serviceWorker.register('./sw.js').catch(() => undefined));
  const unsubscribe = useStore.subscribe(async ({ core }) => {
    if (!core) return;
    unsubscribe();
    if (!serviceWorker.controller)
      await new Promise((resolve) => serviceWorker.addEventListener('controllerchange', resolve));
    for (const url of decoders)
      await fetch(url)
        .then((response) => response.blob())
        .catch(() => undefined);
  });
}
