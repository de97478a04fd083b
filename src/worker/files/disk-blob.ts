/** Firefox keeps a blob in memory until it has been through IndexedDB. Other browsers move it to disk by themselves. */
import { lazy } from '../../bytes/lazy';
import { isFirefox } from './blobs';

const STORE = 'passing';

function resultOf<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

const database = lazy(() => {
  const request = indexedDB.open('coreloupe.spill', 1);
  request.onupgradeneeded = () => request.result.createObjectStore(STORE);
  return resultOf(request);
});

/** No record outlives the transaction, so the file lasts only as long as the blob. With no room, the blob stays as it is. */
export async function onDisk(blob: Blob): Promise<Blob> {
  if (!isFirefox()) return blob;
  try {
    const transaction = (await database()).transaction(STORE, 'readwrite');
    const store = transaction.objectStore(STORE);
    store.put(blob, 0);
    const stored: IDBRequest<Blob> = store.get(0);
    store.delete(0);
    return await new Promise((resolve) => {
      transaction.oncomplete = () => resolve(stored.result);
      transaction.onabort = () => resolve(blob);
    });
  } catch {
    return blob;
  }
}
