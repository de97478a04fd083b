/** Which frames are a runtime's, and which the program's. */
import { attached } from '../bytes/lazy';
import { baseName } from '../bytes/text';
import type { Core } from '../model/core';
import type { Frame } from '../unwind/backtrace';
import { RUNTIMES } from '.';
import type { Runtime } from './runtime';

/** For its code where that is linked into the program. */
export const C_LIBRARY = 'the C library';
const SHARED_C_LIBRARY = /^(libc[.-]|ld-musl-|ntdll\.|libsystem_)/i;
/** A demangled template begins with what it returns. */
const RETURN_TYPE = /^(?!operator )[\w:*& ]+ (?=(std|__\w+)::)/;

export function runtimeModuleName({ place }: Frame): string | undefined {
  const name = baseName(place.module ?? '');
  return RUNTIMES.some(({ modules }) => modules?.test(name)) ? name : undefined;
}

function runtimeOf({ place }: Frame, isStatic: boolean): Runtime | undefined {
  const { function: whole = '', file = '', module = '' } = place;
  const name = whole.replace(RETURN_TYPE, '');
  return (
    RUNTIMES.find(({ modules }) => modules?.test(baseName(module))) ??
    RUNTIMES.find(({ sources }) => sources?.test(file)) ??
    RUNTIMES.find(({ functions }) => functions?.test(name)) ??
    RUNTIMES.find(({ staticFunctions }) => isStatic && staticFunctions?.test(name))
  );
}

const isLinkedStatically = attached(
  ({ modules }: Core) => !modules.some(({ path }) => SHARED_C_LIBRARY.test(baseName(path))),
);

/** Like `the C++ library` or `libc`. Nothing for a frame that may be the program's own. */
export function libraryOf(core: Core, frame: Frame): string | undefined {
  const runtime = runtimeOf(frame, isLinkedStatically(core));
  if (!runtime) return undefined;
  return runtime.title ?? runtimeModuleName(frame)?.replace(/(-[\d.]+)?\.(so|dylib|dll)\b.*/i, '') ?? C_LIBRARY;
}

/** The first frame from `from` that is no runtime's, if that can be told. It may be a doubtful one. */
export function firstOwnFrame(core: Core, frames: readonly Frame[], from: number): number | undefined {
  const isStatic = isLinkedStatically(core);
  for (let index = from, frame = frames[from]; frame; frame = frames[++index]) {
    if (frame.isTrampoline || runtimeOf(frame, isStatic)) continue;
    const { function: name, module } = frame.place;
    if (name !== undefined || (!isStatic && module)) return index;
    // Generated code, or a nameless part of a static program, may be the program's own.
    if (index > from) return undefined;
  }
  return undefined;
}
