import { withPageCache } from '../bytes/page-cache';
import { Refusal } from '../bytes/refusal';
import type { NamedFile } from '../model/binary';
import type { Input } from './protocol';
import type { ServedFile } from './served-file';

declare class FileReaderSync {
  readAsArrayBuffer(blob: Blob): ArrayBuffer;
}

export interface OpenFile extends NamedFile {
  /** From the folder that it came in, if any. */
  readonly path: string;
  /** A part of the file that the browser can save without our holding it in memory. */
  blob(start: number, end: number): Blob;
}

function localFile(file: File): OpenFile {
  const reader = new FileReaderSync();
  function read(offset: number, length: number): Uint8Array {
    try {
      return new Uint8Array(reader.readAsArrayBuffer(file.slice(offset, offset + length)));
    } catch {
      throw new Refusal(
        'The browser cannot read this file. It may be a folder, or may have been changed or moved: pick it again.',
      );
    }
  }
  return {
    name: file.name,
    path: file.name,
    source: withPageCache({ size: file.size, read }),
    blob: (start, end) => file.slice(start, end),
  };
}

function servedFile({ name, size, url }: ServedFile): OpenFile {
  function request(start: number, end: number, type: 'arraybuffer' | 'blob'): XMLHttpRequest {
    const xhr = new XMLHttpRequest();
    xhr.open('GET', url, false);
    xhr.responseType = type;
    xhr.setRequestHeader('Range', `bytes=${start}-${end - 1}`);
    try {
      xhr.send();
    } catch {
      throw new Refusal('The server no longer answers. Run the coreloupe command again, or drop the file here.');
    }
    if (xhr.status !== 206)
      throw new Refusal(`The server did not send part of the file: it answered with status ${xhr.status}.`);
    return xhr;
  }
  const read = (offset: number, length: number): Uint8Array =>
    new Uint8Array(request(offset, offset + length, 'arraybuffer').response as ArrayBuffer);
  return {
    name,
    path: name,
    source: withPageCache({ size, read }),
    blob: (start, end) => request(start, end, 'blob').response as Blob,
  };
}

export function openInput(input: Input): OpenFile {
  if ('file' in input) return { ...localFile(input.file), path: input.path, isFound: true };
  return 'url' in input ? servedFile(input) : localFile(input);
}
