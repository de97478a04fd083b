import { create } from 'zustand';
import { store } from '../../store';

type Later = typeof import('./later');

/** Not React's `lazy`, which holds back what has loaded for 300 ms. */
export const useLater = create<Partial<Later>>(() => ({}));

export function loadLater(): void {
  import('./later').then(
    (parts) => useLater.setState({ ...parts }),
    () => store().report('Cannot load the rest of this page', 'Check the connection, and load the page again.'),
  );
}

/** Call at the first sign that a file is coming. */
export function getReady(): void {
  store().prepareWorker();
  store().prepareDecoders();
  loadLater();
}
