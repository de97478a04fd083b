/** Which frames are a runtime's, and which the program's. */
import { baseName } from '../bytes/text';
import type { Core } from '../model/core';
import type { Frame } from '../unwind/backtrace';
import { RUNTIMES } from '.';

const SHARED_C_LIBRARY = /^(libc[.-]|ld-musl-|ntdll\.|libsystem_)/i;
/** A demangled template begins with what it returns. */
const RETURN_TYPE = /^(?!operator )[\w:*& ]+ (?=(std|__\w+)::)/;

export function runtimeModuleName({ place }: Frame): string | undefined {
  const name = baseName(place.module ?? '');
  return RUNTIMES.some(({ modules }) => modules?.test(name)) ? name : undefined;
}

function isRuntimes(frame: Frame, isStatic: boolean): boolean {
  const { function: whole = '', file = '' } = frame.place;
  const name = whole.replace(RETURN_TYPE, '');
  return (
    runtimeModuleName(frame) !== undefined ||
    RUNTIMES.some(
      ({ sources, functions, staticFunctions }) =>
        sources?.test(file) || functions?.test(name) || (isStatic && staticFunctions?.test(name)),
    )
  );
}

/** The first frame from `from` that is no runtime's, if that can be told. It may be a doubtful one. */
export function firstOwnFrame({ modules }: Core, frames: readonly Frame[], from: number): number | undefined {
  const isStatic = !modules.some(({ path }) => SHARED_C_LIBRARY.test(baseName(path)));
  for (let index = from, frame = frames[from]; frame; frame = frames[++index]) {
    if (frame.isTrampoline || isRuntimes(frame, isStatic)) continue;
    const { function: name, module } = frame.place;
    if (name !== undefined || (!isStatic && module)) return index;
    // Generated code, or a nameless part of a static program, may be the program's own.
    if (index > from) return undefined;
  }
  return undefined;
}
