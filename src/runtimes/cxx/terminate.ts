/** Each of the reasons for which `std::terminate` is called. */

import { mentions } from '../call-sites';
import { heldValues, recentText } from '../memory';
import type { Call, Ending, Reason } from '../runtime';
import { cameThrough, quoted, tell, type Words } from '../words';
import { currentException, type Exception, exceptionOnStack } from './exception';

export const LIBRARY = /^lib(stdc\+\+|c\+\+(abi)?|cxxrt)[\w.-]*\.(so|a|dylib)/;
const TERMINATE = /^(std::(__)?terminate\b|__cxxabiv1::__terminate|__gnu_cxx::__verbose_terminate_handler|__cxa_call_)/;
const THROW = /^(__cxa_(re)?throw|std::(\w+::)?rethrow_exception)/;
const BARRIER = /^(__(cxa|clang)_call_terminate|__gxx_personality)/;
const THREAD_OWNER = /^std::(\w+::)?thread::(~thread|operator=)/;
const HANDLER_TEXT = /^(terminate called| {2}what\(\): {2}$)/;
const [HANDLER_SIZE, STUB_SIZE] = [256, 32];
const [THROW_REACH, THROW_STACK] = [0x200n, 4096];
const MAX_HANDLER_DEPTH = 8;
const [HANDLER_STACK, TERMINATE_SIZE] = [1024, 24n];

function thrown({ type, what }: Partial<Exception> = {}): Words {
  return tell`${type ? { code: type } : 'an exception'} was thrown${what ? tell` with ${quoted(what)}` : ''}`;
}

function whereItIs(exception: Exception | undefined): Words | undefined {
  const mayDiffer = exception?.what && !/^(std::|char)/.test(exception.type ?? 'std::');
  const caveat = mayDiffer ? ' The text is that of its standard base class, and its own what() may differ.' : '';
  return exception && tell`The exception is at ${{ address: exception.object }}.${caveat}`;
}

function nameless({ core, calls }: Ending, text: RegExp, reach: number): Call | undefined {
  return calls.slice(0, MAX_HANDLER_DEPTH).find((call) => !call.name && mentions(core, call, text, reach));
}

function badVirtualCall(ending: Ending): Reason | undefined {
  for (const sort of ['Pure', 'Deleted']) {
    const named = ending.through(new RegExp(`^__cxa_${sort}_virtual`, 'i'));
    const call = named ?? nameless(ending, new RegExp(`^${sort} virtual (method|function) called`, 'i'), STUB_SIZE);
    if (call)
      return {
        kind: 'abort',
        headline: `${sort} virtual function called`,
        frame: named && ending.blame(named),
        evidence: [cameThrough(named) ?? tell`Frame ${`${call.index}`} is the code that prints those words.`],
      };
  }
  return undefined;
}

/** Without names, the default handlers are known by their code, or by what they leave in memory. */
function traceOfHandler(ending: Ending, exception: Exception | undefined): Words | undefined {
  const call = nameless(ending, HANDLER_TEXT, HANDLER_SIZE);
  if (call) return tell`Frame ${`${call.index}`} is the code of the C++ library's terminate handler.`;
  if (!exception) return undefined;
  if (exception.wasPrinted)
    return tell`The exception was last caught by libstdc++ itself, as its terminate handler does to print it.`;
  const { terminate: start = 0n } = exception;
  if (start > 0n && heldValues(ending, HANDLER_STACK).some((value) => value > start && value <= start + TERMINATE_SIZE))
    return tell`The stack has a return address in std::terminate, which never returns.`;
  const message = recentText(ending, /terminating (?:with|due to) uncaught exception/g);
  return message && tell`libc++'s terminate handler left ${quoted(message)} on the stack.`;
}

/** Without names, the frame of the throw is known by lying near the exception's own clean-up function. */
function isStillThrown(ending: Ending, { cleanup = 0n, terminate = 0n }: Exception): boolean {
  const isNear = (value: bigint): boolean =>
    value !== cleanup && value > cleanup - THROW_REACH && value < cleanup + THROW_REACH;
  const values = heldValues(ending, THROW_STACK);
  // The terminate handler's own rethrow leaves such addresses beneath std::terminate's frame.
  const above = values.findIndex((value) => terminate > 0n && value > terminate && value <= terminate + TERMINATE_SIZE);
  return cleanup > THROW_REACH && values.slice(above + 1).some(isNear);
}

function uncaught(
  ending: Ending,
  exception: Exception | undefined,
  proof: Words | undefined,
  terminate?: Call,
): Reason {
  const [thrower, barrier] = [ending.through(THROW), ending.through(BARRIER)];

  const circumstance = exception?.interruptsAnother
    ? ' while another exception was unwinding the stack'
    : barrier
      ? ', and reached a function that may not throw'
      : exception?.what
        ? ''
        : ', and std::terminate ended the process';
  const messenger = thrower ?? terminate;
  return {
    kind: 'uncaught-exception',
    headline: 'Uncaught exception',
    frame: messenger && ending.blame(messenger),
    cause: tell`${thrown(exception)}${circumstance}`,
    evidence: [proof, cameThrough(barrier), whereItIs(exception)],
  };
}

function withoutThrow(ending: Ending, headline: string, call: Call, cause?: Words): Reason {
  return { kind: 'abort', headline, frame: ending.blame(call), cause, evidence: [cameThrough(call)] };
}

function whileHandling(exception: Exception): Words {
  const { type, what } = exception;
  return tell`it was handling ${type ? { code: type } : 'an exception'}${what ? tell`, thrown with ${quoted(what)}` : ''}`;
}

export function termination(ending: Ending): Reason | undefined {
  const { calls, through } = ending;
  const virtual = badVirtualCall(ending);
  if (virtual) return virtual;
  const [terminate, thrower, owner] = [
    calls.findLast(({ name }) => TERMINATE.test(name)),
    through(THROW),
    through(THREAD_OWNER),
  ];
  if (terminate && owner && !thrower)
    return withoutThrow(
      ending,
      'A joinable std::thread was destroyed',
      owner,
      tell`it was neither joined nor detached`,
    );

  const current = currentException(ending);
  const held = current ?? exceptionOnStack(ending);
  // The stack may still point to an exception that was handled long ago.
  const isThrown = thrower ? thrower.name !== '__cxa_rethrow' : terminate && through(BARRIER);
  const exception = current ?? (isThrown || held?.wasPrinted ? held : undefined);
  if (thrower && !isThrown && !exception)
    return held
      ? withoutThrow(ending, 'std::terminate was called', thrower, tell`a rethrow failed`)
      : withoutThrow(ending, 'Rethrow with no exception', thrower, tell`${{ code: 'throw;' }} ran outside any handler`);
  if (thrower || (terminate && through(BARRIER)))
    return uncaught(ending, exception, cameThrough(thrower ?? terminate), terminate);
  if (terminate) {
    // A compiler's own catch-all for `noexcept` or for a thread looks just like a handler that calls std::terminate.
    const called = withoutThrow(ending, 'std::terminate was called', terminate, exception && whileHandling(exception));
    return exception
      ? { ...called, kind: 'uncaught-exception', evidence: [...called.evidence, whereItIs(exception)] }
      : called;
  }
  const trace = traceOfHandler(ending, exception);
  if (!trace) return undefined;
  if (exception && isStillThrown(ending, exception)) return uncaught(ending, exception, trace);
  return {
    kind: exception ? 'uncaught-exception' : 'abort',
    headline: 'std::terminate was called',
    cause: exception && whileHandling(exception),
    evidence: [trace, whereItIs(exception)],
  };
}

/** An abort in a `catch` block. The exception is no more than a circumstance. */
export function abortInHandler(ending: Ending): Reason | undefined {
  const exception = ending.isTrap ? undefined : currentException(ending);
  return (
    exception && {
      kind: 'abort',
      headline: 'Aborted',
      frame: ending.blame(),
      cause: whileHandling(exception),
      evidence: [whereItIs(exception)],
    }
  );
}
