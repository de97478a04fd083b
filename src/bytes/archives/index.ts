/** Opens whatever a file is wrapped in, layer by layer, by content alone. */
import { byteSize, withCommas } from '../notation';
import { Refusal } from '../refusal';
import { type ByteSource, memorySource } from '../source';
import { symbolFileModule } from '../symbol-file';
import { baseName, textAtStart } from '../text';
import { textFile } from '../text-file';
import { isFileTree } from '../trees';
import { compressionOf } from '../unpack';
import type { Unpacker } from '../unpack/chunks';
import { type Spill, SpilledFile } from '../unpack/spill';
import { apport } from './apport';
import { type Archive, checkEntryCount, type Entry, mostUnpacked } from './entry';
import { serialLog } from './serial-log';
import { tar } from './tar';
import { zip } from './zip';

/** A file that is wrapped in nothing more. */
export interface Member extends Pick<Entry, 'path' | 'source' | 'facts'> {
  readonly name: string;
  /** Sentences on why it may not be whole. */
  readonly damage: readonly string[];
  /** Set when it came with others, and so may be anything. */
  readonly isFound: boolean;
  /** A sentence on what was left packed. */
  readonly caveat?: string;
}

/** Where the core that begins with these bytes says that it ends, if they are one. */
export type EndFinder = (start: ByteSource) => number | undefined;

export interface Progress {
  readonly name: string;
  /** Of the file that is being unpacked now. */
  readonly fraction: number;
  /** Bytes, of all files. */
  readonly made: number;
}

const ARCHIVES: readonly Archive[] = [zip, tar, apport, serialLog];
const MAX_DEPTH = 8;
const MAX_UNPACKED = 1e12;
/** For any archive, and then for each of its bytes. A real file takes several bytes of its archive, however that is packed. */
const [FREE_FILES, BYTES_PER_FILE] = [10_000, 4];
/** How far unpacking goes past a core's end, to reach the checksum behind any padding. */
const PAST_END = 1 << 26;
/** A file that begins with this much text, or zeros, is of no use, and may be a log or a bomb. */
const HOPELESS = 1 << 26;
const SUFFIX = /\.(zstd?|lz4|xz|gz|bz2|Z)$/i;

export function isWrapped(source: ByteSource): boolean {
  return compressionOf(source) !== undefined || ARCHIVES.some(({ recognise }) => recognise(source));
}

class Unwrapping {
  private made = 0;
  private count = 0;

  constructor(
    private readonly spill: Spill,
    private readonly packedSize: number,
    private readonly endOf: EndFinder,
  ) {}

  private checkSize(more: number): void {
    if (this.made + more > MAX_UNPACKED)
      throw new Refusal(`This unpacks to more than ${byteSize(MAX_UNPACKED)}, which is the limit.`);
  }

  private tooMuch(amount: string): Refusal {
    const limit = `which is the limit for a file of ${byteSize(this.packedSize)}`;
    return new Refusal(`This unpacks to more than ${amount}, ${limit}. If you trust it, unpack it first.`);
  }

  private addBytes(count: number): void {
    this.checkSize(count);
    this.made += count;
    const limit = mostUnpacked(this.packedSize);
    if (this.made > limit) throw this.tooMuch(byteSize(limit));
  }

  private addFile(): void {
    checkEntryCount(++this.count);
    const limit = FREE_FILES + Math.floor(this.packedSize / BYTES_PER_FILE);
    if (this.count > limit) throw this.tooMuch(`${withCommas(limit)} files`);
  }

  *unpacked(member: Member, unpack: Unpacker, what: string): Generator<Progress, Member> {
    const { source, name } = member;
    const file = new SpilledFile(this.spill);
    let reached = 0;
    function read(offset: number, length: number): Uint8Array {
      reached = Math.max(reached, Math.min(offset + length, source.size));
      return source.read(offset, length);
    }
    const damage = [...member.damage];
    let isBlank = true;
    let [checkAt, caveat] = [PAST_END, member.caveat];
    try {
      for (const chunk of unpack({ size: source.size, read })) {
        this.addBytes(chunk.length);
        isBlank &&= isBlankStart(chunk, file.size);
        if (isBlank && file.size > HOPELESS)
          throw new RangeError('begins with nothing but text or zeros, so it was not unpacked further');
        file.write(chunk);
        if (file.size >= checkAt) {
          const start = file.soFar();
          const end = isWrapped(start) ? undefined : this.endOf(start);
          checkAt = (end ?? Number.POSITIVE_INFINITY) + PAST_END;
          if (file.size >= checkAt) {
            caveat = `${what} goes on far past the end of the core. The rest was not unpacked, so no checksum was checked.`;
            break;
          }
        }
        yield { name, fraction: reached / source.size, made: this.made };
      }
    } catch (error) {
      if (!(error instanceof RangeError || error instanceof WebAssembly.RuntimeError)) throw error;
      const why = error instanceof RangeError ? error.message : 'is corrupt';
      damage.push(
        `${what} ${why}. ${file.size > 0 ? `It gave ${byteSize(file.size)}.` : 'Nothing could be read from it.'}`,
      );
    }
    return { ...member, source: file.finish(), damage, caveat };
  }

  *members(member: Member, depth: number): Generator<Progress, Member[]> {
    const { source, name, path } = member;
    const compression = compressionOf(source);
    const archive = compression ? undefined : ARCHIVES.find(({ recognise }) => recognise(source));
    // What to take from a package or an image is known only with the core.
    if ((!compression && !archive) || isFileTree(source)) return [member];
    if (depth >= MAX_DEPTH) throw new Refusal(`This is packed more than ${MAX_DEPTH} layers deep, which is the limit.`);
    if (compression) {
      this.checkSize(compression.statedSize?.(source) ?? 0);
      const inner = yield* this.unpacked(member, compression.unpack, `The ${compression.name} data of ${name}`);
      return yield* this.members({ ...inner, name: name.replace(SUFFIX, '') || name }, depth + 1);
    }

    const found: Member[] = [];
    for (const entry of archive?.entries(source, name) ?? []) {
      yield { name, fraction: 0, made: this.made };
      if (!entry) continue;
      this.addFile();
      this.checkSize(entry.statedSize ?? 0);
      const own = entry.path.replace(/^(\.?\/)+/, '');
      const listed: Member = {
        name: baseName(own),
        path: entry.facts ? path : member.isFound ? `${path}/${own}` : own,
        source: entry.source,
        facts: entry.facts,
        damage: [...member.damage, ...(entry.damage ? [entry.damage] : [])],
        isFound: member.isFound || !entry.facts,
      };
      const inner = entry.unpack
        ? yield* this.unpacked(listed, entry.unpack, entry.facts ? `The CoreDump of ${name}` : `${own} in ${name}`)
        : listed;
      for (const each of yield* this.members(inner, depth + 1)) found.push(each);
    }
    return found;
  }
}

/** Whether these bytes, at this offset of a file, leave it as nothing but zeros or plain text. */
function isBlankStart(chunk: Uint8Array, offset: number): boolean {
  const start = memorySource(chunk);
  const isWanted = offset === 0 && (apport.recognise(start) || symbolFileModule(textFile(start)) !== undefined);
  const head = chunk.subarray(0, 256);
  return !isWanted && (!chunk.some(Boolean) || (!head.includes(0) && textAtStart(head, 1) !== undefined));
}

/** The files inside a file, or else the file itself. Yields often, so that the caller can show progress or stop. */
export function unwrapped(
  file: Pick<Member, 'name' | 'source'>,
  spill: Spill,
  endOf: EndFinder,
): Generator<Progress, Member[]> {
  return new Unwrapping(spill, file.source.size, endOf).members(
    { ...file, path: file.name, damage: [], isFound: false },
    0,
  );
}

/** Takes off one layer of compression, if there is one, and opens no archive. */
export function* decompressed(
  { name, source }: Pick<Member, 'name' | 'source'>,
  spill: Spill,
): Generator<Progress, Member> {
  const member = { name, source, path: name, damage: [], isFound: false };
  const compression = compressionOf(source);
  const unwrapping = new Unwrapping(spill, source.size, () => undefined);
  return compression
    ? yield* unwrapping.unpacked(member, compression.unpack, `The ${compression.name} data of ${name}`)
    : member;
}
