import { byteSize } from '../bytes/notation';
import { MAX_HEADER_SIZE, readElfHeader } from '../elf/header';
import type { NamedFile } from '../model/binary';
import type { Core } from '../model/core';
import type { Warning } from '../model/warnings';
import { isUnopenedSplit } from './split-files';

const MAX_WARNINGS = 10;

/** The section headers come last, and lead to the symbols and the debug information. */
function whyShort({ name, source }: NamedFile): string[] {
  const { e_shoff = 0n, e_shnum = 0, e_shentsize = 0 } = readElfHeader(source.read(0, MAX_HEADER_SIZE))?.header ?? {};
  const end = Number(e_shoff) + e_shnum * e_shentsize;
  return e_shoff > 0n && end > source.size
    ? [`${name} is cut off at ${byteSize(source.size)} of ${byteSize(end)}, so names and lines may be missing.`]
    : [];
}

/** For files that are not whole. The damage of the core's own archive has been told already. */
export function damageWarnings(
  core: Core,
  files: readonly NamedFile[],
  isUsed: (file: NamedFile) => boolean,
): Warning[] {
  const messages = new Set(
    files.flatMap((file) =>
      file.damage?.length
        ? file.damage
        : !file.isFound || (isUsed(file) && !isUnopenedSplit(file))
          ? whyShort(file)
          : [],
    ),
  );
  for (const { message } of core.warnings) messages.delete(message);
  return [...messages].slice(0, MAX_WARNINGS).map((message) => ({ code: 'binary-truncated', message }));
}
