/** Why a process aborted: from the message that libc left, or else from the functions that led to it. */
import { abortMessage } from '../abort-message';
import { exceptionIn } from '../exception';
import type { Finding, Scene } from '../finding';
import { firstOwnFrame, runtimeModuleName } from '../own-code';
import { addressSpan, type Span, say } from '../phrase';

const REASONS = [
  {
    kind: 'heap-corruption',
    headline: 'Heap corruption detected',
    message:
      /^(\w*(free|alloc|chunk|memalign|tcache)\w*\(\): |double free|corrupted |invalid (fastbin|chunk))|malloc\.c:|malloc assertion|\*\*\* (Error in|glibc detected)/,
    callee: /^(malloc_printerr|_*malloc_assert)/,
  },
  {
    kind: 'assertion',
    headline: 'Assertion failed',
    message: /Assertion .* failed/s,
    callee: /^(std::)?_\w*assert(_fail|_func|13|2)?\b/,
  },
  {
    kind: 'stack-smashing',
    headline: 'Stack smashing detected',
    message: /stack smashing/,
    callee: /__stack_(chk_fail|smash_handler)/,
  },
  { kind: 'abort', headline: 'Buffer overflow detected', message: /buffer overflow/, callee: /__chk_fail/ },
  { kind: 'abort', headline: 'Rust panic', message: undefined, callee: /rust_panic|^(std|core)::panicking::/ },
];

const TERMINATES = /^(std::terminate|__cxxabiv1::__terminate|__gnu_cxx::__verbose_terminate_handler|__cxa_(re)?throw)/;
const MAX_RUNTIME_FRAMES = 48;

function uncaught(scene: Scene, frame: number | undefined): Finding | undefined {
  const runtime = scene.frames.slice(0, frame ?? MAX_RUNTIME_FRAMES);
  const names = runtime.map(({ place }) => place.function ?? '');
  // A handler that catches an exception and aborts calls abort itself, not through the C++ runtime.
  const isTerminated =
    names.some((name) => TERMINATES.test(name)) ||
    runtime.some((each) => /c\+\+|cxxrt/.test(runtimeModuleName(each) ?? ''));
  const exception = isTerminated ? exceptionIn(scene) : undefined;
  if (!exception && !names.some((name) => /^__cxa_(re)?throw/.test(name))) return undefined;
  const { type, what } = exception ?? {};
  const thrown: Span = type ? { text: type, style: 'code' } : { text: 'an exception' };
  return {
    kind: 'uncaught-exception',
    headline: 'Uncaught exception',
    frame,
    cause: what
      ? say`${thrown} was thrown with "${what}"`
      : say`${thrown} was thrown, and std::terminate ended the process`,
    evidence: [exception && say`The exception is at ${addressSpan(scene.core, exception.object)}.`],
  };
}

/** Nothing, for an abort that gives no reason. */
export function lastWords(scene: Scene): Finding | undefined {
  const { core, frames } = scene;
  const frame = firstOwnFrame(core, frames, 0);
  const message = abortMessage(core);
  if (message) {
    const { kind = 'abort', headline = 'Aborted' } = REASONS.find((reason) => reason.message?.test(message.text)) ?? {};
    const quoted: Span = { text: `"${message.text}"`, link: { space: 'memory', position: message.address } };
    return {
      kind,
      headline,
      frame,
      cause: [quoted],
      evidence: [say`libc left that message at ${addressSpan(core, message.address)}.`],
    };
  }
  const names = frames.slice(0, frame ?? MAX_RUNTIME_FRAMES).map(({ place }) => place.function ?? '');
  for (const { kind, headline, callee } of REASONS) {
    const text = names.find((name) => callee.test(name));
    if (text) return { kind, headline, frame, evidence: [say`The abort came through ${{ text, style: 'code' }}.`] };
  }
  return uncaught(scene, frame);
}
