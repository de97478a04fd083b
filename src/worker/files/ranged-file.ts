/** A file on a server, read by Range requests. */
import { withPageCache } from '../../bytes/page-cache';
import { Refusal } from '../../bytes/refusal';
import { concatenated } from '../../bytes/source';
import { printable } from '../../bytes/text';
import type { OpenFile } from '../../engine/open-file';
import { backed } from './backing';
import { GONE, type ServedFile } from './served-file';

export function rangedFile({ name, size, url, isPublished, modified }: ServedFile): OpenFile {
  const advice = isPublished ? 'Load this page again' : 'Run the coreloupe command again';
  const wrongPart = (what: string): Refusal =>
    new Refusal(`Asked for a part of ${printable(name)}, the server sent ${what}. Download it, and drop it here.`);

  function request(start: number, end: number, type: 'arraybuffer' | 'blob'): unknown {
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
    const [, first, total] = /(\d+)-\d+\/(\d+)$/.exec(xhr.getResponseHeader('Content-Range') ?? '') ?? [];
    const isAnother =
      xhr.status === 206 &&
      (Number(total) !== size || (modified && modified !== xhr.getResponseHeader('Last-Modified')));
    if (isAnother || [GONE, 404, 416].includes(xhr.status))
      throw new Refusal(`${printable(name)} has changed, or was removed. ${advice}.`);
    if (xhr.status !== 206)
      throw new Refusal(`The server did not send part of the file: it answered with status ${xhr.status}.`);
    if (Number(first) !== start) throw wrongPart('another part');
    return xhr.response;
  }

  /** A server may send less than it was asked for, and is then asked for the rest. */
  function partsOf<Part extends Blob | Uint8Array>(start: number, end: number, partAt: (at: number) => Part): Part[] {
    const parts: Part[] = [];
    for (let at = start; at < end; ) {
      const part = partAt(at);
      const length = part instanceof Blob ? part.size : part.length;
      if (length === 0) throw wrongPart('no bytes');
      parts.push(length > end - at ? (part.slice(0, end - at) as Part) : part);
      at += length;
    }
    return parts;
  }

  function read(offset: number, length: number): Uint8Array {
    const end = offset + length;
    return concatenated(partsOf(offset, end, (at) => new Uint8Array(request(at, end, 'arraybuffer') as ArrayBuffer)));
  }

  return backed(name, withPageCache({ size, read }), {
    check: () => read(0, 1),
    blob: (start, end) => new Blob(partsOf(start, end, (at) => request(at, end, 'blob') as Blob)),
  });
}
