/** apk-v2(5): a signature, the control files and the data, each a gzipped part of one tar archive. */
import { Gunzip } from 'fflate';
import { tarItems } from '../archives/tar';
import { Refusal } from '../refusal';
import type { ByteSource } from '../source';
import { byteString, startsWithAscii } from '../text';
import type { TreeFormat } from '.';

const PEEK_SIZE = 1 << 10;
/** The first entry's name, or that of the pax header before it. */
const FIRST_NAME = /^([^\0]*\/)?\.(SIGN\.|PKGINFO\0)/;

function isVersion3(source: ByteSource): boolean {
  return /^ADB(\.pckg|d|c)/.test(byteString(source.read(0, 8))) && source.read(0, 512).includes(0);
}

function firstName(source: ByteSource): string {
  const head = source.read(0, PEEK_SIZE);
  let name = '';
  try {
    if (startsWithAscii(head, '\x1f\x8b'))
      new Gunzip((chunk) => {
        name ||= byteString(chunk.subarray(0, 100));
      }).push(head);
  } catch {
    // Whoever unpacks it tells of the damage.
  }
  return name;
}

export const alpine: TreeFormat = {
  recognise: (source) => FIRST_NAME.test(firstName(source)) || isVersion3(source),
  layers(source, name) {
    if (isVersion3(source))
      throw new Refusal('It is in version 3 of the apk format, which is not read: unpack it with `apk extract`');
    return [[{ name, packed: source, list: (content) => tarItems(content, name, true) }]];
  },
};
