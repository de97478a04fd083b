/** What a core wants from a debuginfod server, and whether what came is that. */
import { diagnose } from '../analysis/diagnosis';
import { Refusal } from '../bytes/refusal';
import { baseName } from '../bytes/text';
import { fetchedName, routeOf, type Want } from '../debuginfod/protocol';
import { MAX_HEADER_SIZE, readElfHeader } from '../elf/header';
import type { NamedFile } from '../model/binary';
import { binaryAt, type Core, type Module, moduleAt, pathOnDisk } from '../model/core';
import { readExecutables } from '../symbols/executables';
import { backtrace } from '../unwind/backtrace';
import { lookupAddress } from '../unwind/by-table';
import type { Case } from '.';
import type { OpenFile } from './open-file';
import { hasSourcePath } from './sorting';
import { hasSum, recordedSources, sourceFor } from './source-files';

const MAX_THREADS = 16;
const MAX_FRAMES = 1000;
const MAX_SOURCES = 200;
/** The kernel supplies these, and the core has all of them. */
const VDSO = /^(\[|linux-(vdso|gate))/;

/** Those of the blamed thread's frames, the program, those of other threads' frames, and then the rest. */
function modulesByUrgency(core: Core): Module[] {
  const { modules, threads } = core;
  const inFrames = (index: number): Module[] =>
    (threads[index] ? backtrace(core, threads[index]).frames.slice(0, MAX_FRAMES) : []).flatMap(
      (frame) => moduleAt(modules, lookupAddress(frame)) ?? [],
    );
  const others = threads.slice(0, MAX_THREADS).flatMap((_, index) => inFrames(index));
  return [
    ...new Set([
      ...inFrames(diagnose(core).place?.thread ?? 0),
      ...modules.filter(({ isProgram }) => isProgram),
      ...others,
      ...modules,
    ]),
  ];
}

function moduleWants(core: Core, module: Module): Want[] {
  const [binary, name] = [binaryAt(core, module.start), baseName(pathOnDisk(module))];
  const executables =
    binary?.files.flatMap((file) => (file.name.endsWith('.dwo') ? [] : readExecutables(file.source))) ?? [];
  const buildId = module.buildId ?? executables[0]?.buildId;
  if (buildId === undefined || VDSO.test(name)) return [];
  const lacks = binary?.files.length ? binary.lacks() : ['code', 'lines'];
  const shared = executables.map(({ links }) => links?.().supplement?.id).find(Boolean);
  const wants: (Want | false)[] = [
    lacks.includes('lines') && { buildId, kind: 'debuginfo', name },
    lacks.includes('code') && { buildId, kind: 'executable', name },
    lacks.includes('the dwz file') &&
      shared !== undefined && { buildId: shared, kind: 'debuginfo', name: `${name}.dwz` },
  ];
  return wants.filter((want) => want !== false);
}

/** A path is sent only if it is from a debug file that a server sent. */
function sourceWants({ core, binaries, sources }: Case): Want[] {
  const fetched = new Set<NamedFile>(binaries.filter(({ isFetched }) => isFetched));
  return (fetched.size > 0 ? recordedSources(core).slice(0, MAX_SOURCES) : []).flatMap(
    ({ file, md5, address }): Want[] => {
      const described = binaryAt(core, address)?.files.find(
        ({ source }) => readExecutables(source)[0]?.dwarf?.section('line').size,
      );
      const buildId = described && fetched.has(described) ? readExecutables(described.source)[0]?.buildId : undefined;
      const atHand = sourceFor(sources, { file, md5, core });
      const isWanted = buildId !== undefined && hasSourcePath(file) && (!atHand || hasSum(atHand, md5) === false);
      return isWanted ? [{ buildId, kind: 'source', path: file, name: baseName(file), md5 }] : [];
    },
  );
}

/** The most urgent first. */
export function wantsOf(known: Case, { withSources }: { readonly withSources: boolean }): Want[] {
  const { core } = known;
  // Their modules' ids are of other kinds.
  if (core.os?.name === 'windows' || core.os?.name === 'macos') return [];
  const wants = modulesByUrgency(core).flatMap((module) => moduleWants(core, module));
  const shared = wants.filter(({ name }) => name.endsWith('.dwz'));
  const routes = new Set<string | undefined>([undefined]);
  return [...shared, ...(withSources ? sourceWants(known) : []), ...wants].filter(
    (want) => !routes.has(routeOf(want)) && routes.add(routeOf(want)),
  );
}

export function asFetched(want: Want, file: OpenFile): OpenFile {
  const name = fetchedName(want);
  return { ...file, name, path: want.path ?? name, isFound: true, isFetched: true };
}

/** Its table of sections comes last. */
function isCutOff({ source }: OpenFile): boolean {
  const { header } = readElfHeader(source.read(0, MAX_HEADER_SIZE)) ?? {};
  return header !== undefined && Number(header.e_shoff) + header.e_shnum * header.e_shentsize > source.size;
}

/** Why a file is not the one that was asked for, with no full stop. */
export function faultOf(want: Want, file: OpenFile): string | undefined {
  try {
    if (want.kind === 'source')
      return hasSum(file, want.md5) === false ? 'What came is not the source that was compiled' : undefined;
    if (isCutOff(file)) return 'What came is cut off';
    const [executable] = readExecutables(file.source);
    if (executable?.family !== 'elf') return 'What came is not an ELF file';
    const ids = [executable.buildId, executable.links?.().supplementId];
    if (!ids.includes(want.buildId)) return 'What came has another build id';
    // A program and its debug file have one id, and the wrong one in the cache would hide the right one.
    if (want.kind === 'executable') return executable.isDebugOnly ? 'What came has no code' : undefined;
    const isStripped = !executable.isDebugOnly && executable.loads?.length && !executable.dwarf?.section('line').size;
    return isStripped ? 'What came has no debug information' : undefined;
  } catch (error) {
    if (error instanceof Refusal) return 'What came cannot be read';
    throw error;
  }
}
