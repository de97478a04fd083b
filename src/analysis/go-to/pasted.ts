/** The places that a pasted line leads to. It may be from another run, so an address counts only where the rest agrees. */

import type { Place } from '../../bytes/field';
import { counted, hex } from '../../bytes/notation';
import { Refusal } from '../../bytes/refusal';
import { contains } from '../../bytes/sorted';
import { baseName } from '../../bytes/text';
import { binaryAt, type Core, codeSpaceName, type Module, moduleAt, pathOnDisk, threadCaption } from '../../model/core';
import { frameAddress } from '../../model/cpu';
import { shortName } from '../../model/short-names';
import { backtrace } from '../../unwind/backtrace';
import type { Scope } from '../../values/scope';
import { pointerTarget } from '../explain';
import { shownName } from '../secrets/process';
import { isInnerName, type NamedPlace, symbolsLike } from '../symbol-search';
import type { Clues, NameClue } from './clues';
import { codeOfLine, sharedEnd } from './lines';

export interface Destination {
  readonly label: string;
  readonly place: Place;
  /** Set when it is a frame, or a thread. These are indices. */
  readonly frame?: { readonly thread: number; readonly number: number };
  readonly isLine?: boolean;
}

const MAX_NAMESAKES = 40;
const MAX_LABEL = 60;
const MAX_FRAMES_SEARCHED = 1000;

const inCode = (core: Core, position: bigint): Place => ({ space: codeSpaceName(core), position });

/** WinDbg leaves out the suffix, and a log may have the name of a link, such as libfoo.so.1 for libfoo.so.1.2. */
function moduleNamed({ modules }: Core, written: string): Module | undefined {
  const wanted = baseName(written).toLowerCase();
  const nameOf = (module: Module): string => baseName(pathOnDisk(module)).toLowerCase();
  return (
    modules.find((each) => nameOf(each) === wanted) ?? modules.find((each) => nameOf(each).startsWith(`${wanted}.`))
  );
}

/** A name may lack its namespaces, its return type and its parameters. */
function symbolsFor(core: Core, { spellings, module }: NameClue): NamedPlace[] {
  const home = module === undefined ? undefined : moduleNamed(core, module);
  for (const spelling of spellings) {
    const like = symbolsLike(core, spelling, MAX_NAMESAKES).filter(
      ({ name, place }) => !name.includes('[clone') && (!home || contains(home, place.position)),
    );
    const startsWith = (name: string): boolean =>
      name === spelling ||
      (name.startsWith(spelling) &&
        /^[(<[]|^ const$/.test(name.slice(spelling.length)) &&
        !isInnerName(name.slice(spelling.length)));
    const exact = like.filter(({ name }) => startsWith(name));
    const found =
      exact.length > 0
        ? exact
        : like.filter(({ name }) =>
            [...name.replace(/\(.*/, '').matchAll(/::| /g)].some((match) =>
              startsWith(name.slice(match.index + match[0].length)),
            ),
          );
    if (found.length > 0) return found;
  }
  return [];
}

function byName(core: Core, clue: NameClue): Destination[] {
  const { offset } = clue;
  return symbolsFor(core, clue).map(({ name, place }) => ({
    label: `${name.length > MAX_LABEL ? shortName(name) : name}${offset ? `+${hex(offset)}` : ''}`,
    place: { ...place, position: place.position + (offset ?? 0n) },
  }));
}

function byModule(core: Core, { inModule, inMapping }: Clues): Destination[] {
  const module = moduleNamed(core, (inMapping ?? inModule)?.module ?? '\0');
  if (!module) return [];
  const isThatMapping = ({ start, end, kind }: Core['memory']['regions'][number]): boolean =>
    kind === 'code' && contains(module, start) && end - start === inMapping?.size;
  const start = inMapping ? core.memory.regions.find(isThatMapping)?.start : module.start;
  const offset = (inMapping ?? inModule)?.offset ?? 0n;
  // For a program that is linked to a fixed address, the sanitizers give that address as the offset.
  const position = start === undefined ? undefined : [start + offset, offset].find((each) => contains(module, each));
  if (position === undefined) return [];
  return [{ label: `${baseName(module.path)}+${hex(position - module.start)}`, place: { space: 'memory', position } }];
}

function byLine({ core, thread }: Scope, { path, number }: NonNullable<Clues['line']>): Destination[] {
  const name = baseName(path);
  const code = codeOfLine(core, path, number);
  const frames = thread ? backtrace(core, thread).frames.slice(0, MAX_FRAMES_SEARCHED) : [];
  const isThatFile = (file = ''): boolean =>
    code.length > 0 ? code.some((each) => each.file === file) : sharedEnd(file, path) > 0;
  const index = frames.findIndex(({ place }) => place.line === number && isThatFile(place.file));
  const places = code.map(({ address, line }) => ({
    label: line === number ? `${name}:${line}` : `${name}:${line}, the next line with code`,
    place: inCode(core, address),
    isLine: true,
  }));
  const frame = frames[index];
  if (!frame || !thread) return places;
  const onStack = { thread: core.threads.indexOf(thread), number: index };
  return [
    { label: `${name}:${number}, frame ${index}`, place: inCode(core, frame.pc), frame: onStack, isLine: true },
    ...places,
  ];
}

export function byThread(
  core: Core,
  { threadId, threadNumber }: Pick<Clues, 'threadId' | 'threadNumber'>,
): Destination[] {
  const { threads, cpu } = core;
  const withId = threads.findIndex(({ id }) => id !== undefined && id === threadId);
  const index = withId >= 0 ? withId : (threadNumber ?? 0) - 1;
  const thread = threads[index];
  if (!thread) return [];
  const place: Place = { space: 'memory', position: frameAddress(cpu, thread) ?? 0n };
  return [
    { label: threadCaption(thread, index, shownName(core, thread.name)), place, frame: { thread: index, number: 0 } },
  ];
}

export function byFrame({ core, thread }: Scope, number: number): Destination {
  const frames = thread ? backtrace(core, thread).frames : [];
  const frame = frames[number];
  if (!thread || !frame)
    throw new Refusal(
      `There is no frame ${number}: this thread has ${counted(frames.length, 'frame')}, counted from 0.`,
    );
  return {
    label: `frame ${number}`,
    place: inCode(core, frame.pc),
    frame: { thread: core.threads.indexOf(thread), number },
  };
}

/** The surest first. */
export function pastedDestinations(clues: Clues, scope: Scope): Destination[] {
  const { core } = scope;
  const { names, line, inModule, inMapping, threadId, threadNumber } = clues;
  if ((threadId ?? threadNumber) !== undefined && !line && !inModule) return byThread(core, clues);
  const [exact, named] = [true, false].map((hasOffset) =>
    names.filter(({ offset }) => (offset !== undefined) === hasOffset).flatMap((clue) => byName(core, clue)),
  ) as [Destination[], Destination[]];
  const addresses = clues.addresses
    .filter(
      (position) => position < core.memory.limit && (pointerTarget(core, position) || moduleAt(core.modules, position)),
    )
    .map((position): Destination => ({ label: hex(position), place: { space: 'memory', position } }));

  function agrees({ place: { position } }: Destination): boolean {
    const binary = binaryAt(core, position);
    const start = position - (binary?.codeName(position)?.offset ?? 0n);
    // A return address can be on the line after its call.
    const sources = [position, position - 1n].flatMap((each) => binary?.sourceAt(each) ?? []);
    if (line && sources.some((each) => each.line === line.number && sharedEnd(each.file ?? '', line.path) > 0))
      return true;
    return named.some(({ place }) => place.position === start);
  }
  const relative = byModule(core, clues);
  const lines = line ? byLine(scope, line) : [];
  const agreeing = addresses.filter(agrees);
  // Two runs lay a module at different addresses, so where the line names one that this core lacks, its address means nothing.
  const isForeign = relative.length === 0 && inMapping !== undefined;
  const isFrameOf = ({ place }: Destination): boolean =>
    agreeing.length === 0 || agreeing.some((each) => each.place.position === place.position);
  const frames = lines.filter((each) => each.frame && isFrameOf(each));
  return [
    ...relative,
    ...exact,
    ...frames,
    ...agreeing.map((each) => ({ ...each, isLine: line !== undefined })),
    ...lines,
    ...named,
    ...(isForeign ? [] : addresses),
  ];
}
