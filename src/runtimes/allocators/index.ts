/** The allocators that replace the C library's. Each formats its complaint on the stack, and aborts. */
import { baseName } from '../../bytes/text';
import { recentText } from '../memory';
import type { Call, Runtime } from '../runtime';
import { foundAt, quoted, tell } from '../words';

const MODULES = /^lib(jemalloc|tcmalloc|mimalloc|hardened_malloc|clang_rt\.scudo)[\w-]*\.(so|dylib)/;
const FUNCTIONS =
  /^(_?(rjem_)?je_|tc_(free|malloc|realloc|delete|new)|tcmalloc::|scudo::|_mi_|mi_(free|malloc)|\(anonymous namespace\)::InvalidFree)/;
const COMPLAINT =
  /(?:<jemalloc>: |mimalloc: error: |Scudo ERROR: |fatal allocator error: |[\w/.]+\.(?:cc|h):\d+\] )[ -~]{8,300}/g;
const CORRUPTION = /invalid (pointer|free|chunk)|double.free|corrupt|size mismatch|unaligned pointer|misaligned/i;
const EXHAUSTION = /out of memory|unable to allocate/i;
const OWN_FRAMES_REACH = 4096;
/** pthread_kill, raise and abort come first. */
const MAX_DEPTH = 4;

function isAllocators({ name, frame }: Call): boolean {
  return MODULES.test(baseName(frame.place.module ?? '')) || FUNCTIONS.test(name);
}

export const allocators: Runtime = {
  title: 'the allocator',
  modules: MODULES,
  functions: FUNCTIONS,
  reason(ending) {
    const { calls, guesses } = ending;
    const depth = (calls[0]?.frame.depth ?? 0) + MAX_DEPTH;
    const sure = calls.find((call) => call.frame.depth <= depth && isAllocators(call));
    const call = sure ?? guesses.slice(0, 2 * MAX_DEPTH).find(isAllocators);
    const message = call && recentText(ending, COMPLAINT, OWN_FRAMES_REACH);
    if (!call || !(sure || message)) return undefined;
    const text = message?.text ?? ending.through(/InvalidFree/)?.name.replace(/.*/, 'invalid free') ?? '';
    return {
      ...(CORRUPTION.test(text)
        ? { kind: 'heap-corruption', headline: 'Heap corruption detected' }
        : EXHAUSTION.test(text)
          ? { kind: 'out-of-memory', headline: 'Out of memory' }
          : { kind: 'abort', headline: 'Aborted by the allocator' }),
      frame: sure && ending.blame(calls.slice(0, 16).findLast(isAllocators)),
      cause: quoted(message),
      evidence: [sure && tell`The abort came from the allocator, in frame ${`${sure.index}`}.`, foundAt(message)],
    };
  },
};
