import './ui/app/theme.css';
import './ui/shared/shared.css';
import wasmUrls from 'virtual:wasm-urls';
import { createRoot } from 'react-dom/client';
import { store } from './store';
import { App } from './ui/app/App';
import { keepForOffline } from './ui/app/offline';
import { SERVED_FILES_META, type ServedFile } from './worker/served-file';
// Inlined, as only a worker made from a blob inherits the page's content security policy.
import CoreWorker from './worker/worker?worker&inline';

function servedFiles(): ServedFile[] {
  const listing = document.querySelector<HTMLMetaElement>(`meta[name="${SERVED_FILES_META}"]`)?.content;
  const files = listing ? (JSON.parse(decodeURIComponent(listing)) as ServedFile[]) : [];
  return files.map((file) => ({ ...file, url: new URL(file.url, location.href).href }));
}

store().startWorkersWith(() => new CoreWorker(), wasmUrls);
if (import.meta.env.MODE === 'production') keepForOffline(Object.values(wasmUrls));
void store().followLink();
void store().open(servedFiles());

const root = document.getElementById('root');
if (root) createRoot(root).render(<App />);
