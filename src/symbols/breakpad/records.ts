/** An index of a Breakpad symbol file. One can be a gigabyte, so a function's lines are read only when it is looked up. */
import { lastIndexWhere } from '../../bytes/sorted';
import type { TextFile } from '../../bytes/text-file';

export interface Indexed {
  readonly address: number;
  readonly size: number;
  /** Of its line in the file. */
  readonly offset: number;
}

export interface Records {
  /** Each by address. A public symbol has a size of 0. */
  readonly byKind: Readonly<Record<'FUNC' | 'PUBLIC' | 'CFI' | 'FPO' | 'FRAME_DATA', Indexed[]>>;
  /** The offsets of lines, by number. */
  readonly files: Map<number, number>;
  readonly origins: Map<number, number>;
}

const STEP = 1 << 20;
export const MAX_LINE = 1 << 16;
const MAX_NESTED = 16;
const HEAD =
  /^(?:(FUNC|PUBLIC) (?:m )?|STACK (CFI) INIT |STACK WIN ([04]) )([\da-f]+) ([\da-f]+)|^(FILE|INLINE_ORIGIN) (\d+)/;
const latin1 = new TextDecoder('latin1');

/** The lines from an offset on, without their ends. */
export function* linesFrom(source: TextFile, offset: number): Generator<string, void> {
  for (let at = offset; at < source.size; ) {
    const short = source.read(at, 256);
    const bytes = short.includes(10) ? short : source.read(at, MAX_LINE);
    const length = bytes.includes(10) ? bytes.indexOf(10) : bytes.length;
    yield source.textAt(at, length).trimEnd();
    at += length + 1;
  }
}

export function lineAt(source: TextFile, offset: number): string {
  return linesFrom(source, offset).next().value ?? '';
}

export function readRecords(source: TextFile): Records {
  const records: Records = {
    byKind: { FUNC: [], PUBLIC: [], CFI: [], FPO: [], FRAME_DATA: [] },
    files: new Map(),
    origins: new Map(),
  };
  for (let start = 0; start < source.size; start += STEP) {
    const chunk = source.read(start, STEP + 64);
    for (let at = chunk.indexOf(10) + 1; at > 0 && at <= STEP; at = chunk.indexOf(10, at) + 1) {
      // Most lines give the line of an address, and begin with a digit or a small letter.
      const first = chunk[at] ?? 0;
      const [, named, cfi, win, address = '', size = '', table, number] =
        (first >= 0x46 && first <= 0x53 && HEAD.exec(latin1.decode(chunk.subarray(at, at + 60)))) || [];
      const kind = (named ?? cfi ?? (win && (win === '4' ? 'FRAME_DATA' : 'FPO'))) as
        | keyof Records['byKind']
        | undefined;
      if (table) (table === 'FILE' ? records.files : records.origins).set(Number(number), start + at);
      if (kind)
        records.byKind[kind]?.push({
          address: Number.parseInt(address, 16),
          size: kind === 'PUBLIC' ? 0 : Number.parseInt(size, 16),
          offset: start + at,
        });
    }
  }
  for (const list of Object.values(records.byKind)) list.sort((a, b) => a.address - b.address);
  return records;
}

/** The innermost, where records are nested, as those of a prologue's steps are. */
export function recordAt(list: readonly Indexed[], wanted: number): Indexed | undefined {
  const last = lastIndexWhere(list.length, (index) => (list[index]?.address ?? 0) <= wanted);
  return list
    .slice(Math.max(0, last + 1 - MAX_NESTED), last + 1)
    .findLast(({ address, size }) => wanted < address + size);
}
