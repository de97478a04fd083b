import { byteString } from '../../bytes/text';
import { binaryAt, readCode } from '../../model/core';
import { addressesTakenIn } from '../call-sites';
import type { Ending, Reason, Runtime } from '../runtime';
import { cameThrough, foundAt, quoted, tell, type Words } from '../words';
import { type Panic, panicAbove, panicsInFlight, payloadIn } from './panic';

const HOOK_CALLER = /^std::panicking::(rust_)?panic_with_hook/;
const HANDLER = /^std::panicking::(begin_)?panic_handler::/;
const PANIC =
  /^((__rustc::)?rust_(panic|begin_unwind)|std::panicking::((rust_)?panic_with_hook|begin_panic)|core::panicking::)/;
const CANNOT_UNWIND = /^core::panicking::panic_(cannot_unwind|no_unwind|in_cleanup)/;
const ALLOCATION_FAILURE = /^(alloc::alloc::handle_alloc_error|std::alloc::rust_oom)/;
const ABORT = /^std::process::abort\b/;
const FAILURE_FORMAT = /^.?memory allocation of .{0,4} bytes failed/s;
const [CALLER_SIZE, HOOK_SIZE, MAX_DEPTH] = [48, 256, 8];
const MAX_QUOTED = 2;

function placeOf({ file, line }: Partial<Panic> = {}): Words | undefined {
  return file && tell`It panicked at ${quoted({ text: `${file.text}:${line}` })}.`;
}

function unwindingFrom(ending: Ending): Words {
  const messages = panicsInFlight(ending).slice(0, MAX_QUOTED);
  return messages.flatMap((message, at) => tell`${at === 0 ? ', after ' : ' and '}${quoted(message)}`);
}

function namedPanic(ending: Ending): Reason | undefined {
  const { core, through } = ending;
  const call = through(PANIC);
  if (!call) return undefined;
  const [hookCaller, handler] = [through(HOOK_CALLER), through(HANDLER)];
  const panic = hookCaller && panicAbove(core, hookCaller.frame.sp);
  const message = panic?.message ?? (handler && payloadIn(ending, handler));
  return {
    kind: 'abort',
    headline: 'Rust panic',
    frame: ending.blame(call),
    cause: message && tell`${quoted(message)}${through(CANNOT_UNWIND) ? unwindingFrom(ending) : ''}`,
    evidence: [cameThrough(call), placeOf(panic), foundAt(message)],
  };
}

/** What a caught panic left on the stack can look the same, but would not lie in two frames of their own. */
function namelessPanic({ core, state, calls }: Ending): Reason | undefined {
  if (calls.some(({ name }) => name.includes('::'))) return undefined;
  const panic = panicAbove(core, state.sp);
  if (!panic) return undefined;
  const { address, payload, message, isFormatted, line } = panic;
  const isLive = calls.some(({ frame: { sp } }) => address < sp && sp <= payload);
  const isRefuted = !isLive && calls.some(({ frame: { sp } }) => sp > payload);
  // A panic that unwinds takes its formatted message with it, and leaves an empty one.
  if (isRefuted || (isFormatted && !message)) return undefined;
  return {
    kind: 'abort',
    headline: isLive || isFormatted ? 'Rust panic' : 'Probably a Rust panic',
    cause: quoted(message),
    evidence: [
      tell`The argument of Rust's panic hook is at ${{ address }}, in the frames that aborted.`,
      placeOf(panic) ?? tell`It panicked at line ${`${line}`} of a file whose name is in the program.`,
      foundAt(message),
    ],
  };
}

/** Without names, the function that aborts is known by the default hook that it has just called, which prints this. */
function printedFailure({ core, calls }: Ending): Words | undefined {
  const isHook = (start: bigint): boolean =>
    binaryAt(core, start)?.isCode(start) === true &&
    addressesTakenIn(core, start, HOOK_SIZE)
      .flatMap((format) => [format, core.memory.word(format) ?? 0n])
      .some((text) => FAILURE_FORMAT.test(byteString(readCode(core, text, 40))));
  const call = calls
    .slice(0, MAX_DEPTH)
    .find(
      ({ name, frame }) => !name && addressesTakenIn(core, frame.pc - BigInt(CALLER_SIZE), CALLER_SIZE).some(isHook),
    );
  return call && tell`Frame ${`${call.index}`} is the code that calls Rust's hook for a failed allocation.`;
}

function allocationFailure(ending: Ending): Reason | undefined {
  const call = ending.through(ALLOCATION_FAILURE);
  const proof = cameThrough(call) ?? printedFailure(ending);
  return (
    proof && {
      kind: 'out-of-memory',
      headline: 'Out of memory',
      frame: call && ending.blame(call),
      cause: tell`an allocation failed, and Rust aborted`,
      evidence: [proof],
    }
  );
}

function plainAbort(ending: Ending): Reason | undefined {
  const call = ending.through(ABORT);
  const frame = call && ending.blame(call);
  if (!call || frame !== call.index + 1) return undefined;
  const cause = tell`it called ${{ code: 'std::process::abort' }}`;
  return { kind: 'abort', headline: 'Aborted', frame, cause, evidence: [cameThrough(call)] };
}

export const rust: Runtime = {
  title: 'the Rust library',
  modules: /^libstd-\w+\.(so|dylib)/,
  sources: /^\/rustc\/|^\/rust\/deps\/|(^|\/)library\/(std|core|alloc|panic_\w+)\//,
  functions:
    /^(<?(&(mut )?|dyn )*(std|core|alloc|panic_(abort|unwind))::|<([^:]+) as (std|core|alloc)::|__rustc::|__r(ust|g|dl)_|rust_(panic|begin_unwind|oom)\b)/,
  reason: (ending) => namedPanic(ending) ?? namelessPanic(ending) ?? allocationFailure(ending),
  circumstance: plainAbort,
};
