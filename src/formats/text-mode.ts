/** A core that went through FTP's ASCII mode, a shell's redirection on Windows, or a text editor. */
import type { ByteSource } from '../bytes/source';
import { startsWithAscii } from '../bytes/text';

const SAMPLE_SIZE = 1 << 18;
const MIN_SIGNS = 3;
const [LF, CR] = [0x0a, 0x0d];

function advice(sign: string): string {
  return `This core was mangled by a text-mode transfer: ${sign}. Its offsets and values are wrong, and cannot be restored for certain. Copy it again in binary mode.`;
}

/** For a file that is refused or damaged. A sound core is never looked at for this. */
export function textModeDamage(source: ByteSource): string | undefined {
  const bytes = source.read(0, SAMPLE_SIZE);
  if (startsWithAscii(bytes, '\xff\xfe\x7f\0E\0L\0F\0'))
    return advice("it was saved as UTF-16, as PowerShell's `>` does");
  if (startsWithAscii(bytes, '\xef\xbb\xbf\x7fELF')) return advice('a byte-order mark was put before it');
  // Text has these line ends honestly.
  if (!bytes.subarray(0, 1024).includes(0)) return undefined;
  let [feeds, pairs, replaced, ones] = [0, 0, 0, 0];
  bytes.forEach((byte, at) => {
    if (byte === LF) feeds++;
    if (byte === LF && bytes[at - 1] === CR) pairs++;
    if (byte === 0xef && bytes[at + 1] === 0xbf && bytes[at + 2] === 0xbd) replaced++;
    if (byte === 0xff) ones++;
  });
  if (pairs >= MIN_SIGNS && pairs === feeds) return advice('each byte 0x0a has a 0x0d put before it');
  // 0xff is never valid in UTF-8, and a core is full of it.
  if (replaced >= MIN_SIGNS && ones === 0) return advice('its bytes that are not UTF-8 were replaced');
  return undefined;
}
