/** deb(5): an ar archive whose first member is `debian-binary`, with the files in `data.tar`, which may be compressed. */
import { tarItems } from '../archives/tar';
import { Refusal } from '../refusal';
import { alignUp, type ByteSource, windowOf } from '../source';
import { byteString, startsWithAscii } from '../text';
import type { TreeFormat } from '.';
import type { Layer } from './layer';

const MAGIC = '!<arch>\n';
const HEADER_SIZE = 60;
const MAX_MEMBERS = 16;

function layers(source: ByteSource, name: string): Layer[][] {
  for (let at = MAGIC.length, count = 0; count < MAX_MEMBERS; count++) {
    const header = byteString(source.read(at, HEADER_SIZE));
    const size = Number(/^.{48}(\d+) *`\n$/s.exec(header)?.[1]);
    if (Number.isNaN(size)) break;
    if (header.startsWith('data.tar.lzma'))
      throw new Refusal('Its files are packed as lzma, which is not read: unpack it with `dpkg-deb -x`');
    if (header.startsWith('data.tar'))
      return [[{ name, packed: windowOf(source, at + HEADER_SIZE, size), list: (content) => tarItems(content, name) }]];
    at += HEADER_SIZE + alignUp(size, 2);
  }
  throw new Refusal('It is cut off or damaged before its files begin');
}

export const debian: TreeFormat = {
  recognise: (source) => startsWithAscii(source.read(0, 32), `${MAGIC}debian-binary`),
  layers,
};
