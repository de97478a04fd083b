/** What ESP-IDF writes to flash or prints: a header, a payload and a checksum. The rest of a partition may follow. */
import { crc32 } from '../../bytes/crc32';
import { hexBytes } from '../../bytes/notation';
import { Refusal } from '../../bytes/refusal';
import { raw } from '../../bytes/scalars';
import { sha256 } from '../../bytes/sha256';
import { type ByteSource, readUnsigned, sliceOf, windowOf } from '../../bytes/source';
import { struct } from '../../bytes/struct';
import { structSection } from '../../model/section';
import type { Warnings } from '../../model/warnings';
import { type Test, type Verdict, verdictOf } from '../format';
import { readBinaryPayload } from './binary-payload';
import { CHIPS } from './chips';
import { elfAt, readElfPayload } from './elf-payload';
import { ABI, type Header, headerStart, VERSIONS, type Version } from './layouts';
import type { Payload } from './payload';

const MAX_IMAGE_SIZE = 1 << 26;
const [MIN_TCB_SIZE, MAX_TCB_SIZE, MAX_TASKS] = [64, 4096, 1024];
const CHECKSUM_SIZES = { CRC32: 4, 'SHA-256': 32 };

function headerOf(source: ByteSource): { header: Header; kind?: Version } {
  const head = sliceOf(source, 0, 24, ABI);
  const kind = VERSIONS[(headerStart.read(head)?.version ?? 0) & 0xffff];
  return { header: kind?.header.readPart(head) ?? {}, kind };
}

export function recogniseImage(source: ByteSource): Verdict {
  const { header, kind } = headerOf(source);
  const { data_len = 0, version = 0, tasks_num = 0, tcb_sz = 0 } = header;
  const isHeader: Test = [
    kind !== undefined && data_len < MAX_IMAGE_SIZE && data_len > 0,
    'it has no known length and version',
  ];
  if (kind?.isElf)
    return verdictOf(
      [isHeader, [elfAt(source, kind.header.size(ABI)) !== undefined, 'no ELF core follows its header']],
      true,
    );
  const hasTasks = tasks_num > 0 && tasks_num < MAX_TASKS && tcb_sz >= MIN_TCB_SIZE && tcb_sz < MAX_TCB_SIZE;
  return verdictOf([
    isHeader,
    [hasTasks && CHIPS[version >>> 16] !== undefined, 'its chip or its count of tasks is not plausible'],
  ]);
}

function isSound(source: ByteSource, { checksum }: Version, offset: number): boolean {
  const [covered, stated] = [windowOf(source, 0, offset), source.read(offset, CHECKSUM_SIZES[checksum])];
  return checksum === 'CRC32'
    ? readUnsigned(stated, true) === BigInt(crc32(covered))
    : hexBytes(stated) === sha256(covered);
}

export function readImage(source: ByteSource, warnings: Warnings): Payload & { readonly revision?: number } {
  const { header, kind } = headerOf(source);
  const { data_len = 0, version = 0, chip_rev } = header;
  const start = kind?.header.size(ABI) ?? 0;
  const [elf, cpu] = [elfAt(source, start), CHIPS[version >>> 16]?.cpu];
  const payload = kind?.isElf
    ? elf && readElfPayload(source, elf, warnings)
    : kind && cpu && readBinaryPayload(source, start, header, cpu, warnings);
  if (!kind || !payload) throw new Refusal('This file has no header of an ESP-IDF core that this version knows.');

  const sections = [structSection('Header', kind.header, source, 0, ABI), ...payload.sections];
  const size = CHECKSUM_SIZES[kind.checksum];
  // The first version printed no checksum.
  if (data_len <= source.size && data_len >= size && (kind.isElf || payload.end < data_len)) {
    const offset = data_len - size;
    const isRight = isSound(source, kind, offset);
    const checksum = raw(size).explained(() => `${kind.checksum}, which ${isRight ? 'matches' : 'does not match'}`);
    sections.push(structSection('Checksum', struct('checksum', { checksum }), source, offset, ABI));
    const message = `The image's ${kind.checksum} does not match, so some of its bytes were changed or lost, and any value may be wrong.`;
    if (!isRight) warnings.add('bad-checksum', message, offset);
  }
  if (source.size > data_len)
    sections.push({ name: 'After the image', offset: data_len, size: source.size - data_len });
  return { ...payload, sections, version, revision: chip_rev, end: data_len };
}
