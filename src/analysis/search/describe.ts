/** Says where a hit lies and what is there. */
import type { Space } from '../../bytes/field';
import { remembered } from '../../bytes/lazy';
import { hexBytes, inRadix, type Radix } from '../../bytes/notation';
import { contains, lastIndexWhere } from '../../bytes/sorted';
import { readUnsigned } from '../../bytes/source';
import { type Core, threadTitle } from '../../model/core';
import { asAddress } from '../../model/cpu';
import { stackOf } from '../../model/label-regions';
import type { Region, RegionKind } from '../../model/region';
import type { Hit, SearchQuery } from '../../model/search';
import { stackParts } from '../../unwind/stack-parts';
import { nameAddress } from '../explain';
import { frameText } from '../frame-text';
import { MASK, secretsOf } from '../secrets';
import { matchedText } from './expressions';
import { pointerTargetOf } from './query';

/** A thread, by its place in the core, and one of its frames. */
export interface Owner {
  readonly thread: number;
  readonly frame?: number;
}

export interface HitDescription extends Hit, Partial<Owner> {
  readonly address?: bigint;
  readonly offset?: number;
  readonly region?: string;
  readonly kind?: RegionKind;
  /** A symbol, or on a stack the frame. */
  readonly symbol?: string;
  /** The match, and for text what stands before and after it. */
  readonly shown: readonly [before: string, match: string, after: string];
}

export interface RegisterHit extends Owner {
  readonly title: string;
  readonly name: string;
  readonly value: bigint;
}

interface Look {
  readonly radix: Radix;
  readonly showEnvironment: boolean;
}

const [BEFORE, AFTER, MAX_SHOWN] = [16, 64, 256];
const isText = (byte: number): boolean => byte >= 0x20 && byte < 0x7f;

export function registersPointingAt(core: Core, { kind, text }: SearchQuery): RegisterHit[] {
  if (kind !== 'pointer') return [];
  const target = pointerTargetOf(text, core.abi);
  return core.threads.flatMap((thread, index) =>
    thread
      .general()
      .filter(
        ({ value, meaning, float }) =>
          meaning === undefined && !float && contains(target, asAddress(core.cpu, core.abi.wordSize, value)),
      )
      .map(({ name, value }) => ({ thread: index, title: threadTitle(thread, index), name, value })),
  );
}

export function hitDescriber(
  core: Core,
  space: Space,
  { kind, text }: SearchQuery,
  { radix, showEnvironment }: Look,
): (hit: Hit) => HitDescription {
  const { memory, source, threads, abi } = core;
  const partsOf = remembered((thread: number) => stackParts(core, threads[thread]), 16);
  const owners = new Map<Region | undefined, number[]>();
  threads.forEach((thread, index) => {
    const stack = stackOf(core.cpu, memory.regions, thread)?.stack;
    if (!owners.get(stack)?.push(index)) owners.set(stack, [index]);
  });

  /** The first thread is always tried, since a signal handler can have taken it to another stack. */
  function onStack(address: bigint, region: Region): Partial<HitDescription> {
    const sharing = (owners.get(region) ?? []).filter((index) => (threads[index]?.sp ?? 0n) <= address);
    const nearest = sharing.sort((a, b) => Number((threads[b]?.sp ?? 0n) - (threads[a]?.sp ?? 0n))).slice(0, 1);
    for (const thread of [...nearest, 0]) {
      const part = partsOf(thread).findLast((each) => contains(each, address));
      const index = part ? lastIndexWhere(part.frames.length, (each) => (part.frames[each]?.sp ?? 0n) <= address) : -1;
      const frame = part?.frames[index];
      const isOutermost = index + 1 === part?.frames.length;
      if (!frame || (isOutermost && region.kind !== 'stack')) continue;
      const where = {
        thread,
        region: `stack of ${threadTitle(threads[thread] ?? {}, thread).toLowerCase()}`,
        kind: 'stack' as const,
      };
      // Nothing says where the outermost frame ends, and the arguments and the thread's own data lie above it.
      if (isOutermost && part.frames.length > 1) return { ...where, symbol: 'outermost frame or above' };
      return {
        ...where,
        frame: part.first + index,
        symbol: `#${part.first + index} ${frameText(core, frame, radix) ?? '?'}`,
      };
    }
    return region.kind === 'stack' && owners.has(region) && nearest.length === 0 ? { symbol: 'beneath sp' } : {};
  }

  function shownAt({ position, length }: Hit, offset: number | undefined): HitDescription['shown'] {
    const read = (from: bigint, count: number): Uint8Array =>
      space === 'file' ? source.read(Number(from), count) : memory.readAvailable(from, count);
    const bytes = read(position, Math.min(length, MAX_SHOWN) + AFTER);
    const match = bytes.subarray(0, Math.min(length, MAX_SHOWN));
    const secrets = showEnvironment ? undefined : secretsOf(core);
    if (kind === 'hex') {
      // A wildcard would spell a value out.
      const digits = hexBytes(match, ' ').split(' ');
      if (secrets && offset !== undefined && text.includes('?'))
        for (const [start, end] of secrets.hiddenIn(offset, match.length)) digits.fill('••', start, end);
      return ['', digits.join(' '), ''];
    }
    if (kind === 'pointer' && text.includes('..') && offset !== undefined && secrets?.hiddenIn(offset, length).length)
      return ['', MASK, ''];
    if (kind === 'pointer' || kind === 'number') return ['', inRadix(readUnsigned(match, abi.littleEndian), radix), ''];
    const [earlier, later] =
      kind === 'strings' || match.includes(0)
        ? []
        : [position >= BEFORE ? read(position - BigInt(BEFORE), BEFORE) : undefined, bytes.subarray(match.length)];
    const before =
      earlier?.length === BEFORE ? earlier.subarray(earlier.findLastIndex((byte) => !isText(byte)) + 1) : [];
    const after =
      later?.subarray(
        0,
        [...later, 0].findIndex((byte) => !isText(byte)),
      ) ?? [];
    const shown = [String.fromCharCode(...before), matchedText(match), String.fromCharCode(...after)] as const;
    if (!secrets) return shown;
    const variable = offset === undefined ? undefined : secrets.variableAt(offset);
    if (variable) return ['', variable.name ? `${variable.name}=${MASK}` : MASK, ''];
    const size = before.length + match.length + after.length;
    const inFile = offset === undefined ? '' : secrets.maskedAt(offset - before.length, size, matchedText);
    const masked = secrets.withoutCopies(inFile.includes(MASK) ? inFile : shown.join(''));
    return masked === shown.join('') ? shown : ['', masked, ''];
  }

  return (hit) => {
    const offset = space === 'file' ? Number(hit.position) : memory.runFrom(hit.position).offset;
    const address = space === 'file' ? memory.addressOf(Number(hit.position)) : hit.position;
    const region = address === undefined ? undefined : memory.regionAt(address);
    const place = address !== undefined &&
      region && {
        region: region.label,
        kind: region.kind,
        symbol: nameAddress(core, address, radix),
        ...onStack(address, region),
      };
    return { ...hit, address, offset, ...place, shown: shownAt(hit, offset) };
  };
}
