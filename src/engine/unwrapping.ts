import { decompressed, isWrapped, unwrapped } from '../bytes/archives';
import { tar } from '../bytes/archives/tar';
import { Refusal } from '../bytes/refusal';
import { isFileTree } from '../bytes/trees';
import { endOfCore } from '../formats/members';
import type { Host, Work } from './host';
import type { OpenFile } from './open-file';
import { asPacked } from './pack/manifest';

/** The files inside a file, or else the file itself. A package or an image stays whole. */
export function* filesIn(file: OpenFile, { spill }: Pick<Host, 'spill'>): Work<OpenFile[]> {
  if (!isWrapped(file.source)) return [file];
  const members = yield* unwrapped(file, spill, endOfCore);
  return asPacked(members.map((member) => (member.source === file.source ? file : { ...member, origin: file })));
}

/** An image's layers are not read in order, so a compressed archive is first unpacked whole. */
export function* asSysroot(file: OpenFile, { spill }: Pick<Host, 'spill'>): Work<OpenFile> {
  const { source, damage } = isFileTree(file.source) ? { damage: [], ...file } : yield* decompressed(file, spill);
  if (!isFileTree(source) && !tar.recognise(source))
    throw new Refusal(
      damage[0] ?? 'A sysroot is a folder, a container image, a package or a tar archive, and this is none.',
    );
  return { ...file, source, damage, isFound: true };
}
