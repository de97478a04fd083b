/** AIX keeps its shared libraries as members of archives, in a format of its own with numbers in decimal text. */
import { alignUp, type ByteSource, windowOf } from '../bytes/source';
import { cString, startsWithAscii } from '../bytes/text';
import type { Executable } from '../model/binary';
import { readCoff } from './coff';

const KINDS = [
  { magic: '<bigaf>\n', width: 20, firstAt: 68, nameLengthAt: 108 },
  { magic: '<aiaff>\n', width: 12, firstAt: 32, nameLengthAt: 84 },
];

export function readArchive(source: ByteSource): Executable[] {
  const kind = KINDS.find(({ magic }) => startsWithAscii(source.read(0, 8), magic));
  if (!kind) return [];
  const numberAt = (offset: number, width = kind.width): number =>
    Number(/^\d+/.exec(cString(source.read(offset, width)))?.[0] ?? 0);
  const members: Executable[] = [];
  const seen = new Set<number>();
  for (let at = numberAt(kind.firstAt); at > 0 && at < source.size && !seen.has(at); at = numberAt(at + kind.width)) {
    seen.add(at);
    const nameAt = at + kind.nameLengthAt + 4;
    const nameLength = numberAt(at + kind.nameLengthAt, 4);
    const executable = readCoff(windowOf(source, alignUp(nameAt + nameLength, 2) + 2, numberAt(at)));
    if (executable) members.push({ ...executable, member: cString(source.read(nameAt, nameLength)) });
  }
  return members;
}
