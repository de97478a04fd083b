import { baseName } from '../../bytes/text';
import type { Core } from '../../model/core';
import type { Frame } from '../../unwind/backtrace';

const RUNTIME_MODULE =
  /^(\[|(lib(c|m|dl|rt|pthread|thr|sys|stdc\+\+|c\+\+(abi)?|cxxrt|gcc_s|unwind|std-\w+|[alt]san|ubsan)|ld(64)?|ld-[\w-]+)(-[\d.]+)?\.(so|a|elf_so))/;
const OTHER_RUNTIME_MODULE =
  /^((ntdll|kernel32|kernelbase|ucrtbased?|msvc[rp]\w*|vcruntime\w*)\.dll|lib(system_\w+|dyld|c\+\+[\w.]*|objc\.A)\.dylib|dyld)$/i;
const RUNTIME_SOURCE = /^\/(usr\/(include|lib\/gcc)|rustc)\/|\/(include\/c\+\+|library\/(std|core|alloc))\//;
/** In a static program, the runtime's functions are told by the names that are reserved for it, and a few more. */
const RUNTIME_FUNCTION =
  /^(_|<?(std|core|alloc)::|rust_|operator (new|delete)|(abort|raise|gsignal|kill|(pthread_|tg)kill|c?free|(m|c|re)alloc|sysmalloc|malloc_\w+|tcache_\w+|(unlink|munmap)_chunk|str(n?len|n?cpy|n?cmp|cat|chr)|mem(cpy|move|set|cmp))(\.|$))/;

export function runtimeModuleName({ place }: Frame): string | undefined {
  const name = baseName(place.module ?? '');
  return RUNTIME_MODULE.test(name) || OTHER_RUNTIME_MODULE.test(name) ? name : undefined;
}

/** The first frame from `from` that is not in the C or C++ runtime, if that can be told. */
export function firstOwnFrame({ modules }: Core, frames: readonly Frame[], from: number): number | undefined {
  const hasSharedRuntime = modules.some(({ path }) => /^(libc[.-]|ntdll\.|libsystem_)/i.test(baseName(path)));
  for (let index = from, frame = frames[from]; frame; frame = frames[++index]) {
    const { function: name, file, module } = frame.place;
    if (name === undefined && !(hasSharedRuntime && module)) continue;
    const isRuntime = runtimeModuleName(frame) || RUNTIME_SOURCE.test(file ?? '') || RUNTIME_FUNCTION.test(name ?? '');
    if (!isRuntime && !frame.isTrampoline && !frame.isDoubtful) return index;
  }
  return undefined;
}
