/** How Windows and Breakpad name a build, as a minidump and a PE file both give it. */
import { hexBytes } from '../bytes/notation';
import { readUnsigned } from '../bytes/source';
import { cString, startsWithAscii } from '../bytes/text';
import { debugIdOfBuildId } from './fit-by-id';

export function codeIdOf(timeDateStamp: number, sizeOfImage: number): string {
  return timeDateStamp.toString(16).toUpperCase().padStart(8, '0') + sizeOfImage.toString(16);
}

/** A GUID, or in the older record a time, and then an age. */
export function codeViewIds(record: Uint8Array): { debugId: string; debugFile?: string } | undefined {
  const number = (at: number): string =>
    readUnsigned(record.subarray(at, at + 4), true)
      .toString(16)
      .toUpperCase();
  const isNew = startsWithAscii(record, 'RSDS') && record.length >= 24 && record.subarray(4, 20).some(Boolean);
  if (!isNew && !(startsWithAscii(record, 'NB10') && record.length >= 16)) return undefined;
  const debugId = isNew
    ? debugIdOfBuildId(hexBytes(record.subarray(4, 20))).slice(0, 32) + number(20)
    : number(8).padStart(8, '0') + number(12);
  return { debugId, debugFile: cString(record.subarray(isNew ? 24 : 16)) || undefined };
}
