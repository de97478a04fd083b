/** Finds the environment's variables in the file: by structure where it can, and by their look where it cannot. */
import type { ByteSource } from '../../bytes/source';
import type { Core, ProcessString } from '../../model/core';
import { environmentOfLibc } from '../../model/environment';
import { splitVariable } from '../../model/initial-stack';
import { presentSize, type Region } from '../../model/region';
import { givenArguments } from './arguments';
import { isSplit, leftoversOf, MAX_BLOCK_SIZE } from './leftovers';
import { overrunValues, type Variable, variablesByLook } from './look';

/** Twice the longest string that exec takes. */
const TOP_SIZE = 1 << 18;
/** So near to a region's end, a string with any name is taken for a variable. */
const VERY_TOP_SIZE = 1 << 13;
/** This much is searched whole. Of more, only the tops of regions are. */
const MAX_SEARCHED = 16 << 20;
const MAX_REGIONS = 256;

/** A file's constants hold no values, though they may look so. */
export function isConstant({ permissions, kind, path }: Region): boolean {
  return kind === 'code' || (permissions?.[1] === '-' && path !== undefined);
}

/** A string can go on in a region that lies elsewhere in the file, or lie both in memory and in a table. */
function inFile({ memory, source }: Core, { text, address, offset, byteLength }: ProcessString): Variable[] {
  if (byteLength === 0) return [];
  const bytes =
    address === undefined ? source.read(offset ?? 0, byteLength) : memory.readAvailable(address, byteLength);
  const { name } = splitVariable(text);
  const nameSize = name === '' ? 0 : bytes.indexOf(0x3d) + 1;
  const part = (start: number, skipped: number, size: number): Variable => ({
    name,
    start,
    valueStart: start + Math.min(size, Math.max(0, nameSize - skipped)),
    end: start + size,
  });
  const inMemory =
    address === undefined
      ? []
      : [...memory.runs(address, address + BigInt(byteLength))].flatMap((run) =>
          run.state === 'dumped' ? part(run.offset ?? 0, Number(run.start - address), Number(run.end - run.start)) : [],
        );
  return offset === undefined ? inMemory : [...inMemory, part(offset, 0, byteLength)];
}

function atTopOf(source: ByteSource, region: Region, size: number): Variable[] {
  const end = region.offset + presentSize(region, source.size);
  const start = Math.max(region.offset, end - size);
  const bytes = source.read(start, end - start);
  const found = variablesByLook(bytes, start, end - VERY_TOP_SIZE);
  const mayGoOn =
    start > region.offset && size < MAX_BLOCK_SIZE && found.some((each) => each.start < start + TOP_SIZE / 2);
  if (mayGoOn) return atTopOf(source, region, size * 4);
  const top = bytes.subarray(-TOP_SIZE);
  return region.kind === 'heap'
    ? found
    : [...found, ...overrunValues(top, end - top.length, found, end - VERY_TOP_SIZE)];
}

/** Every system puts the strings at the top of a stack, but the core may not say which region that is. */
function byLook(core: Core): Variable[] {
  const sizeOf = (region: Region): number => presentSize(region, core.source.size);
  const regions = core.memory.regions.filter((region) => sizeOf(region) > 0 && !isConstant(region));
  const isSmall = regions.reduce((total, region) => total + sizeOf(region), 0) <= MAX_SEARCHED;
  const stacks = regions.filter(({ kind }) => kind === 'stack');
  const likeliest = new Set([
    ...regions.slice(-MAX_REGIONS / 4),
    ...stacks.slice(-MAX_REGIONS / 4),
    ...stacks.slice(0, 1),
  ]);
  const searched = isSmall && regions.length <= MAX_REGIONS * 16 ? regions : [...likeliest];
  return searched.flatMap((region) => atTopOf(core.source, region, isSmall ? MAX_SEARCHED : TOP_SIZE));
}

/** Whether the core lists the variables that the process began with, and holds each. */
export function isEnvironmentKnown({ process: { environment, environmentOverwritten } }: Core): boolean {
  return (
    environment !== undefined &&
    !environmentOverwritten &&
    environment.every((entry) => entry.byteLength > 0 && !isSplit(entry))
  );
}

/** In the file's order, and none inside another. */
export function variablesOf(core: Core): Variable[] {
  const listed = [...(core.process.environment ?? []), ...(environmentOfLibc(core) ?? []), ...leftoversOf(core)];
  const isOnStack = core.process.environment?.every(({ address }) => address !== undefined);
  const all = [
    ...listed.flatMap((string) => inFile(core, string)),
    ...(isEnvironmentKnown(core) && isOnStack ? [] : byLook(core).filter(isNoArgument(core))),
  ];
  let reached = 0;
  return all
    .sort((a, b) => a.start - b.start || b.end - a.end)
    .filter(({ end }) => {
      const isNew = end > reached;
      reached = Math.max(reached, end);
      return isNew;
    });
}

/** An argument such as `CC=gcc` only looks like a variable. */
export function isNoArgument(core: Core): (variable: Variable) => boolean {
  const ends = new Set(
    givenArguments(core).flatMap(({ address, offset, byteLength }) =>
      [offset, address === undefined ? undefined : core.memory.runFrom(address).offset].flatMap((start) =>
        start === undefined ? [] : start + byteLength,
      ),
    ),
  );
  return ({ end }) => !ends.has(end);
}
