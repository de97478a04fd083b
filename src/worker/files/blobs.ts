import { lazy } from '../../bytes/lazy';

declare class FileReaderSync {
  readAsArrayBuffer(blob: Blob): ArrayBuffer;
}

export function readBlob(blob: Blob): Uint8Array {
  return new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob));
}

/** In WebKit, a worker of a page from `file://` can read no blob, not even its own. */
export const canReadBlobs = lazy(() => {
  try {
    return readBlob(new Blob(['?'])).length === 1;
  } catch {
    return false;
  }
});

/** For those of its ways that no test of a feature reveals. */
export function isFirefox(): boolean {
  return navigator.userAgent.includes('Firefox/');
}
