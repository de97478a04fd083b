import './ui/app/theme.css';
import './ui/shared/shared.css';
import wasmUrls from 'virtual:wasm-urls';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import { Refusal } from './bytes/refusal';
import { store } from './store';
import { App } from './ui/app/App';
import { afterFirstLoad, keepForOffline } from './ui/app/offline';
import { SERVED_FILES_META, type ServedFile } from './worker/files/served-file';

async function startWorker(): Promise<Worker> {
  // Inlined, as only a worker made from a blob inherits the page's content security policy.
  const { default: CoreWorker } = await import('./worker/worker?worker&inline').catch(() => {
    throw new Refusal(
      'The part of this page that reads cores did not load. Check the connection, and load the page again.',
    );
  });
  return new CoreWorker();
}

function servedFiles(): ServedFile[] {
  const listing = document.querySelector<HTMLMetaElement>(`meta[name="${SERVED_FILES_META}"]`)?.content;
  const files = listing ? (JSON.parse(decodeURIComponent(listing)) as ServedFile[]) : [];
  return files.map((file) => ({ ...file, url: new URL(file.url, location.href).href }));
}

store().startWorkersWith(startWorker, wasmUrls);
afterFirstLoad(store().prepareWorker);
if (import.meta.env.MODE === 'production') keepForOffline(Object.values(wasmUrls));
void store().followLink();
void store().open(servedFiles());

const root = document.getElementById('root');
// At once, so that no drop and no change of the address comes before its listener.
if (root) flushSync(() => createRoot(root).render(<App />));
