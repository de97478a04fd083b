/** Finds a function's entry in `.eh_frame` or `.debug_frame`. They differ in how ids and addresses are written. */
import { Cursor, unlessDamaged } from '../../bytes/cursor';
import { lazy, remembered } from '../../bytes/lazy';
import { lastIndexWhere } from '../../bytes/sorted';
import type { Abi, ByteSource } from '../../bytes/source';
import type { UnwindRule } from '../../model/unwind-rules';
import { type CommonEntry, rowAt } from './call-frame-rows';
import { boundsAt, covers, isLinked, type Range, recordAt } from './records';

/** Bytes, and the address that they were linked at. */
export interface Located {
  readonly source: ByteSource;
  readonly address: number;
}

export type RuleFinder = (address: number) => UnwindRule | undefined;

const [ABSOLUTE, PC_RELATIVE, DATA_RELATIVE, OMITTED] = [0x00, 0x10, 0x30, 0xff];
const SIGNED_4 = 0x0b;
const MAX_ENTRY_SIZE = 1 << 22;

/** A DW_EH_PE value. `origin` is the address of the cursor's first byte. */
function readPointer(cursor: Cursor, encoding: number, origin: number, { wordSize }: Abi): number {
  const base = (encoding & 0x70) === PC_RELATIVE ? origin + cursor.at : 0;
  const size = encoding & 7 ? 1 << ((encoding & 7) - 1) : wordSize;
  const isSigned = (encoding & 8) !== 0 || (base !== 0 && size === wordSize);
  if (size === 1) return base + (isSigned ? cursor.sleb() : cursor.uleb());
  return base + (isSigned ? cursor.signed(size) : cursor.unsigned(size));
}

type Cie = CommonEntry & { readonly encoding: number; readonly hasAugmentation: boolean };

function readCie(source: ByteSource, offset: number, abi: Abi): Cie {
  const { cursor, offsetSize } = recordAt(source, offset, abi.littleEndian, MAX_ENTRY_SIZE);
  cursor.skip(offsetSize);
  const version = cursor.u8();
  const augmentation = cursor.string();
  const hasAugmentation = augmentation.startsWith('z');
  // These letters have no data, and assemblers write them alone in `.debug_frame`.
  if (!/^[SBG]*$/.test(augmentation) && !hasAugmentation) throw new RangeError('An unknown augmentation.');
  if (version >= 4) cursor.skip(2);
  const [codeAlignment, dataAlignment] = [cursor.uleb(), cursor.sleb()];
  const returnColumn = version === 1 ? cursor.u8() : cursor.uleb();
  const data = new Cursor(cursor.take(hasAugmentation ? cursor.uleb() : 0), abi.littleEndian);
  let encoding = ABSOLUTE;
  for (const letter of augmentation) {
    if (letter === 'R') encoding = data.u8();
    if (letter === 'L') data.u8();
    if (letter === 'P') readPointer(data, data.u8(), 0, abi);
  }
  return {
    codeAlignment,
    dataAlignment,
    returnColumn,
    encoding,
    hasAugmentation,
    isSignalFrame: augmentation.includes('S'),
    instructions: () => new Cursor(cursor.bytes, abi.littleEndian, cursor.at),
  };
}

/** The sorted table of `.eh_frame_hdr`, if it has one, and where `.eh_frame` is. */
export function readFrameIndex({ source, address }: Located, abi: Abi): FrameIndex | undefined {
  return unlessDamaged(() => {
    const cursor = new Cursor(source.read(0, 24), abi.littleEndian);
    const [version, framesEncoding, countEncoding, tableEncoding] = [
      cursor.u8(),
      cursor.u8(),
      cursor.u8(),
      cursor.u8(),
    ];
    if (version !== 1) return undefined;
    const framesAt = readPointer(cursor, framesEncoding, address, abi);
    if (countEncoding === OMITTED || tableEncoding !== (DATA_RELATIVE | SIGNED_4)) return { framesAt };
    const count = Math.min(readPointer(cursor, countEncoding, address, abi), source.size);
    const word = (index: number): number =>
      address + new Cursor(source.read(cursor.at + 4 * index, 4), abi.littleEndian).signed(4);
    function find(wanted: number): number | undefined {
      const index = lastIndexWhere(count, (each) => word(2 * each) <= wanted);
      return index < 0 ? undefined : word(2 * index + 1) - framesAt;
    }
    return { framesAt, find };
  });
}

interface FrameIndex {
  readonly framesAt: number;
  /** The offset of the last entry that begins at or below an address. */
  readonly find?: (address: number) => number | undefined;
}

export function frameTable(
  kind: 'eh_frame' | 'debug_frame',
  { source, address: origin }: Located,
  abi: Abi,
  indexed?: FrameIndex['find'],
): RuleFinder {
  const cieAt = remembered((offset: number) => readCie(source, offset, abi));

  function entryAt(offset: number): (Range & { ruleAt: RuleFinder }) | undefined {
    const { cursor, offsetSize, headerSize } = recordAt(source, offset, abi.littleEndian, MAX_ENTRY_SIZE);
    const id = cursor.unsigned(offsetSize);
    if (kind === 'eh_frame' ? id === 0 : id >= 0xffffffff) return undefined;
    const cie = cieAt(kind === 'eh_frame' ? offset + headerSize - id : id);
    const readAddress = (): number => readPointer(cursor, cie.encoding, origin + offset, abi);
    const start = readAddress();
    const end = start + readPointer(cursor, cie.encoding & 0x0f, 0, abi);
    if (cie.hasAugmentation) cursor.take(cursor.uleb());
    const ruleAt: RuleFinder = (address) => ({
      ...rowAt(cie, { cursor, start, readAddress }, address),
      offset: address - start,
    });
    return { start, end, ruleAt };
  }

  const ownIndex = lazy(() => {
    const entries: { start: number; offset: number }[] = [];
    unlessDamaged(() => {
      for (let offset = 0; offset < source.size; offset = boundsAt(source, offset, abi.littleEndian).end) {
        const entry = unlessDamaged(() => entryAt(offset));
        if (entry && isLinked(entry)) entries.push({ start: entry.start, offset });
      }
    });
    return entries.sort((a, b) => a.start - b.start);
  });

  function scanned(address: number): number | undefined {
    const entries = ownIndex();
    return entries[lastIndexWhere(entries.length, (index) => (entries[index]?.start ?? 0) <= address)]?.offset;
  }

  return (address) =>
    unlessDamaged(() => {
      const offset = (indexed ?? scanned)(address);
      const entry = offset === undefined ? undefined : entryAt(offset);
      return entry && covers(entry, address) ? entry.ruleAt(address) : undefined;
    });
}
