/** How to know the frame that a process, a thread or a coroutine began in. */
import { baseName } from '../bytes/text';
import { binaryAt, type Core, moduleAt } from '../model/core';
import { type FrameState, wasInterrupted } from '../model/frames';
import { lookupAddress } from './by-table';

/** The start-up code makes its one call within this many bytes of the entry point. */
const START_UP_SIZE = 64n;
/** makecontext makes up a return to the first instruction of one of these. */
const CONTEXT_START = /^_*(start_?context|makecontext_ret|ctx_start)$/;
const NEVER_CALLED = /^(_?_start|_dl_start_user|thread_start|start_wqthread)$/;
const SYSTEM_MODULE = /^(ld(64)?[-.]|lib(c|pthread|thr)[-.]|libsystem_|(lib)?dyld|ntdll\.|kernel32\.)/i;

export function isStartUp(core: Core, { pc }: Pick<FrameState, 'pc'>): boolean {
  if (core.entry === undefined) return false;
  const entry = core.entry & ~1n;
  const named = binaryAt(core, pc - 1n)?.codeName(pc - 1n);
  return named ? pc - 1n - named.offset === entry : entry <= pc && pc < entry + START_UP_SIZE;
}

/** No call lies before such a return address, so it is named as it is. */
export function isContextStart(core: Core, pc: bigint): boolean {
  const named = binaryAt(core, pc)?.codeName(pc);
  return named?.offset === 0n && CONTEXT_START.test(named.name);
}

function functionName(core: Core, frame: FrameState): string | undefined {
  const address = lookupAddress(frame);
  return binaryAt(core, address)?.codeName(address)?.name;
}

/** Whatever its table says: hand-written start-up code often has none, or one that describes an ordinary function. */
export function isOutermost(core: Core, frame: FrameState): boolean {
  const name = functionName(core, frame);
  if (wasInterrupted(frame)) return frame.pc === core.entry || (name !== undefined && isStartUp(core, frame));
  if (isStartUp(core, frame) || isContextStart(core, frame.pc)) return true;
  // A program may give such a name to an ordinary function of its own.
  const isSystems = SYSTEM_MODULE.test(baseName(moduleAt(core.modules, frame.pc)?.path ?? ''));
  return isSystems && NEVER_CALLED.test(name ?? '');
}

const STARTS_THREADS = /^_*(start|clone3?|thread_start|start_thread|lwp_start|pthread__create_tramp|tfork_thread)$/;

/** Where no caller is found, whether this is code that need have none. */
export function mayBeOutermost(core: Core, frame: FrameState): boolean {
  const name = functionName(core, frame);
  if (name !== undefined && STARTS_THREADS.test(name)) return true;
  if (wasInterrupted(frame)) return isStartUp(core, frame);
  return SYSTEM_MODULE.test(baseName(moduleAt(core.modules, frame.pc)?.path ?? ''));
}
