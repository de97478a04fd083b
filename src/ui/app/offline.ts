import { useStore } from '../../store';

/** The first load is not to share the line with the copy for use offline. */
const DELAY = 3000;

/** Has the service worker keep the hosted page. The large decoders are kept once a core has been opened. */
export function keepForOffline(decoders: readonly string[]): void {
  const { serviceWorker } = navigator as Partial<Navigator>;
  if (!serviceWorker) return;
  setTimeout(() => serviceWorker.register('./sw.js').catch(() => undefined), DELAY);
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
