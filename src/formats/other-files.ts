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

function program(kind: string): string {
  return `This is ${kind}, not a core. ${FIND_THE_CORE}`;
}

function notRead(kind: string, tool: string): string {
  return `This is ${kind}, which this version does not read. Open it with ${tool}.`;
}

const LINUX_KERNEL = kernelDumpMessage('Linux', '`crash` or `drgn`');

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
  ['MODULE ', program('a Breakpad symbol file')],
  ['\xcf\xfa\xed\xfe', program('a Mach-O executable or library')],
  ['\xce\xfa\xed\xfe', program('a Mach-O executable or library')],
  ['<bigaf>\n', program('an AIX library')],
  ['<aiaff>\n', program('an AIX library')],
  ['\x01\xdf', program('an XCOFF executable or library')],
  ['\x01\xf7', program('an XCOFF executable or library')],
  ['\x4c\x01', program('a COFF executable or object file')],
  ['\x07\x01', program('an a.out executable')],
  ['\x08\x01', program('an a.out executable')],
  ['\x09\x01', program('an a.out executable')],
  ['\x01\x0b', program('an a.out executable'), 2],
  ['!<arch>\n', program('a static library')],
  ['7z\xbc\xaf', notRead('a 7-Zip archive', '`7z x`, and drop the core inside')],
  ['Rar!', notRead('a RAR archive', '`unrar`, and drop the core inside')],
];

function describeElf(head: Uint8Array): string {
  const type = readElfHeader(head)?.header.e_type;
  if (type === ET_REL) return program('an ELF object file');
  if (type !== undefined) return program('an ELF executable or library');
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
  if (startsWithAscii(head, 'MZ')) return program('a Windows executable or library');
  return undefined;
}

export function describeUnknownFile(source: ByteSource, nearMiss: string): string {
  return `This is not a core in a format that coreloupe reads: it begins ${hexBytes(source.read(0, 8), ' ')}. ${nearMiss}`;
}
