/** Files that people bring in place of a core: what each is, and what to do about it. */
import { byteSize, hexBytes } from '../bytes/notation';
import type { ByteSource } from '../bytes/source';
import { decodeText, startsWithAscii, textAtStart } from '../bytes/text';
import { ET_REL, hasElfMagic, MAX_HEADER_SIZE, readElfHeader } from '../elf/header';

const FIND_THE_CORE =
  'Open the file that the crash left, often named `core`; on systemd, `coredumpctl dump -o core` writes it.';

export function kernelDumpMessage(kind: string, tool: string): string {
  return `This is a ${kind} kernel dump, not the core of one process. Open it with ${tool}.`;
}

function notCore(kind: string): string {
  return `This is ${kind}, not a core. ${FIND_THE_CORE}`;
}

function notRead(kind: string, tool: string): string {
  return `This is ${kind}, which this version does not read. Open it with ${tool}.`;
}

const LINUX_KERNEL = kernelDumpMessage('Linux', '`crash` or `drgn`');

const PACKETS = notRead('a packet capture', 'Wireshark');

const ERASED_FLASH =
  'This begins with erased flash, not a core. If it is an ESP32’s `coredump` partition, no core was written there. If it is the whole flash, read that partition alone, with `parttool.py read_partition`.';

const SIGNATURES: readonly (readonly [magic: string, message: string, offset?: number])[] = [
  ['KDUMP   ', LINUX_KERNEL],
  ['DISKDUMP', LINUX_KERNEL],
  ['makedumpfile', LINUX_KERNEL],
  ['EMiL', kernelDumpMessage('LiME image of memory, a', 'Volatility')],
  ['minidump FreeBSD', kernelDumpMessage('FreeBSD', '`kgdb`')],
  ['PAGEDU', kernelDumpMessage('Windows', 'WinDbg')],
  [
    'Microsoft C/C++ MSF',
    'This is a PDB file, which is not read. Make a symbol file from it with `dump_syms`, and drop that.',
  ],
  ['MODULE ', notCore('a Breakpad symbol file')],
  ['\xcf\xfa\xed\xfe', notCore('a Mach-O executable or library')],
  ['\xce\xfa\xed\xfe', notCore('a Mach-O executable or library')],
  ['<bigaf>\n', notCore('an AIX library')],
  ['<aiaff>\n', notCore('an AIX library')],
  ['\x01\xdf', notCore('an XCOFF executable or library')],
  ['\x01\xf7', notCore('an XCOFF executable or library')],
  ['\x4c\x01', notCore('a COFF executable or object file')],
  ['\x07\x01', notCore('an a.out executable')],
  ['\x08\x01', notCore('an a.out executable')],
  ['\x09\x01', notCore('an a.out executable')],
  ['\x01\x0b', notCore('an a.out executable'), 2],
  ['!<arch>\ndebian-binary', notRead('a Debian package', '`dpkg -x`, and drop the binaries inside with their core')],
  ['!<arch>\n', notCore('a static library')],
  ['7z\xbc\xaf', notRead('a 7-Zip archive', '`7z x`, and drop the core inside')],
  ['Rar!', notRead('a RAR archive', '`unrar`, and drop the core inside')],
  ['\x89PNG\r\n', notCore('a PNG image')],
  ['\xff\xd8\xff', notCore('a JPEG image')],
  ['GIF87a', notCore('a GIF image')],
  ['GIF89a', notCore('a GIF image')],
  ['WEBPVP8', notCore('a WebP image'), 8],
  ['II*\0', notCore('a TIFF image')],
  ['MM\0*', notCore('a TIFF image')],
  ['ftypheic', notCore('a HEIC image'), 4],
  ['ftypavif', notCore('an AVIF image'), 4],
  ['ftyp', notCore('an MP4 or QuickTime media file'), 4],
  ['\x1a\x45\xdf\xa3', notCore('a WebM or Matroska media file')],
  ['WAVEfmt ', notCore('a WAV sound'), 8],
  ['%PDF-', notCore('a PDF document')],
  ['\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1', notCore('an Office document or a Windows installer')],
  ['SQLite format 3\0', notCore('an SQLite database')],
  ['\0asm', notCore('a WebAssembly module')],
  ['\xca\xfe\xba\xbe', notCore('a universal Mach-O binary or a Java class')],
  ['\xed\xab\xee\xdb', notRead('an RPM package', '`rpm2cpio`, and drop the binaries inside with their core')],
  ['JAVA PROFILE ', notRead('a Java heap dump', 'Eclipse MAT or VisualVM')],
  ['PERFILE2', notRead('a recording by perf', '`perf report`')],
  ['LPKSHHRH', notRead('a systemd journal', '`coredumpctl --file`')],
  ['\xd4\xc3\xb2\xa1', PACKETS],
  ['\xa1\xb2\xc3\xd4', PACKETS],
  ['\x0a\x0d\x0d\x0a', PACKETS],
];

function describeElf(head: Uint8Array): string {
  const type = readElfHeader(head)?.header.e_type;
  if (type === ET_REL) return notCore('an ELF object file');
  if (type !== undefined) return notCore('an ELF executable or library');
  if (head.length < MAX_HEADER_SIZE)
    return `This ELF file is cut off after ${byteSize(head.length)}, inside its header. Get a whole copy.`;
  return 'This ELF file is damaged: its header states no valid word size or byte order. Get another copy.';
}

/** Editors and shells on Windows save text as UTF-16 or with a byte-order mark. */
function asText(head: Uint8Array): string | undefined {
  if (startsWithAscii(head, '\xff\xfe')) return new TextDecoder('utf-16le').decode(head);
  if (startsWithAscii(head, '\xfe\xff')) return new TextDecoder('utf-16be').decode(head);
  // Escape and form feed occur in logs, and a legacy code page is text too.
  const plain = head.map((byte) => (byte === 0x1b || byte === 0x0c || byte > 0x7f ? 0x20 : byte));
  return !head.includes(0) && textAtStart(plain, 1) !== undefined ? decodeText(head) : undefined;
}

function describeText(text: string): string {
  if (!/^\W*version https:\/\/git-lfs/.test(text)) return `This is a text file, not a core. ${FIND_THE_CORE}`;
  const size = /^size (\d+)/m.exec(text)?.[1];
  const target = size ? `a file of ${byteSize(Number(size))}` : 'a file';
  return `This is a Git LFS pointer to ${target}, not the file itself. Fetch it with \`git lfs pull\`.`;
}

export function describeOtherFile(source: ByteSource): string | undefined {
  if (source.size === 0) {
    return 'This file is empty. The core was never written: check `ulimit -c`, the free disk space and `kernel.core_pattern`.';
  }
  const head = source.read(0, 1024);
  if (hasElfMagic(head)) return describeElf(head);

  const known = SIGNATURES.find(([magic, , offset]) => startsWithAscii(head, magic, offset));
  if (known) return known[1];
  if (head.every((byte) => byte === 0xff)) return ERASED_FLASH;
  const text = asText(head);
  if (text !== undefined) return describeText(text);
  if (startsWithAscii(head, 'MZ')) return notCore('a Windows executable or library');
  return undefined;
}

export function describeUnknownFile(source: ByteSource, nearMiss: string): string {
  return `This is not a core in a format that coreloupe reads: it begins ${hexBytes(source.read(0, 8), ' ')}. ${nearMiss}`;
}
