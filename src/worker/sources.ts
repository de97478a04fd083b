import type { Member } from '../bytes/archives';
import { withPageCache } from '../bytes/page-cache';
import { Refusal } from '../bytes/refusal';
import { printable } from '../bytes/text';
import type { NamedFile } from '../model/binary';
import type { Input } from './protocol';
import { GONE, type ServedFile } from './served-file';

declare class FileReaderSync {
  readAsArrayBuffer(blob: Blob): ArrayBuffer;
}

export interface OpenFile extends NamedFile, Partial<Pick<Member, 'damage' | 'facts'>> {
  /** The file that it was unwrapped from. */
  readonly origin?: OpenFile;
  /** Set when these are the very bytes of a local file. */
  readonly file?: File;
  /** Reads past the cache, and so refuses if the file is no longer what it was. */
  check?(): void;
  /** From the folder that it came in, if any. */
  readonly path: string;
  /** A part of the file that the browser can save without our holding it in memory. */
  blob(start: number, end: number): Blob;
}

export function readBlob(blob: Blob): Uint8Array {
  return new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob));
}

function localFile(file: File): OpenFile {
  function read(offset: number, length: number): Uint8Array {
    try {
      return readBlob(file.slice(offset, offset + length));
    } catch {
      throw new Refusal(
        `${printable(file.name)} has changed, or was moved or removed, so the browser cannot read it. Pick it again.`,
      );
    }
  }
  return {
    name: file.name,
    path: file.name,
    file,
    check: () => read(0, 1),
    source: withPageCache({ size: file.size, read }),
    blob: (start, end) => file.slice(start, end),
  };
}

function servedFile({ name, size, url, isPublished, modified }: ServedFile): OpenFile {
  const advice = isPublished ? 'Load this page again' : 'Run the coreloupe command again';
  function request(start: number, end: number, type: 'arraybuffer' | 'blob'): XMLHttpRequest {
    const xhr = new XMLHttpRequest();
    xhr.open('GET', url, false);
    xhr.responseType = type;
    xhr.setRequestHeader('Range', `bytes=${start}-${end - 1}`);
    // The browser must not keep a core in its cache, nor mix the parts of two versions.
    xhr.setRequestHeader('Cache-Control', 'no-store');
    try {
      xhr.send();
    } catch {
      throw new Refusal(`The server no longer answers. ${advice}, or drop the file here.`);
    }
    const isAnother =
      xhr.status === 206 &&
      (!xhr.getResponseHeader('Content-Range')?.endsWith(`/${size}`) ||
        (modified && modified !== xhr.getResponseHeader('Last-Modified')));
    if (isAnother || [GONE, 404, 416].includes(xhr.status))
      throw new Refusal(`${printable(name)} has changed, or was removed. ${advice}.`);
    if (xhr.status !== 206)
      throw new Refusal(`The server did not send part of the file: it answered with status ${xhr.status}.`);
    return xhr;
  }
  const read = (offset: number, length: number): Uint8Array =>
    new Uint8Array(request(offset, offset + length, 'arraybuffer').response as ArrayBuffer);
  return {
    name,
    path: name,
    check: () => read(0, 1),
    source: withPageCache({ size, read }),
    blob: (start, end) => request(start, end, 'blob').response as Blob,
  };
}

export function openInput(input: Input): OpenFile {
  if ('file' in input) return { ...localFile(input.file), path: input.path, isFound: true };
  return 'url' in input ? servedFile(input) : localFile(input);
}
