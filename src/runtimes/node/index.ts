/** Node and V8. What is to blame is mostly JavaScript, which these frames do not show. */
import { readUnsigned } from '../../bytes/source';
import { argumentsOf } from '../call-sites';
import { textAt, textsIn, wordsAt } from '../memory';
import type { Ending, Reason, Runtime } from '../runtime';
import { cameThrough, foundAt, type Message, quoted, tell } from '../words';

const OUT_OF_MEMORY =
  /^(node::OOMErrorHandler|v8::Utils::ReportOOMFailure|v8::internal::(V8|Heap)::FatalProcessOutOfMemory)/;
const HEAP_FULL = /^v8::internal::Heap::FatalProcessOutOfMemory/;
const FATAL = /^(node::(On)?FatalError|napi_fatal_error|v8::Utils::ReportApiFailure)/;
const V8_FATAL = /^V8_Fatal\b/;
/** V8 puts these on the stack for the readers of dumps: before a fatal message, and after the heap's statistics. */
const [MESSAGE_MARK, STATISTICS_START, STATISTICS_END] = [0xdecade10n, 0xdecade00n, 0xdecade01n];
const MARKS_REACH = 48 << 10;
const MESSAGE_SIZE = 512n;

function markAt({ core, state: { sp } }: Ending, mark: bigint): bigint | undefined {
  const { memory, abi } = core;
  return textsIn(core, sp, MARKS_REACH, abi.littleEndian ? /.\xde\xca\xde/gs : /\xde\xca\xde./gs)
    .map(({ address = 0n }) => address)
    .find((address) => readUnsigned(memory.readAvailable(address, 4), abi.littleEndian) === mark);
}

function outOfMemory(ending: Ending): Reason | undefined {
  const call = ending.calls.findLast(({ name }) => OUT_OF_MEMORY.test(name));
  const mark = call || !markAt(ending, STATISTICS_END) ? undefined : markAt(ending, STATISTICS_START);
  if (!call && mark === undefined) return undefined;
  const message = call?.name.includes('FatalProcess') ? textAt(ending.core, argumentsOf(ending, call)[1]) : undefined;
  return {
    kind: 'out-of-memory',
    headline: ending.through(HEAP_FULL) ? 'JavaScript heap out of memory' : 'V8 ran out of memory',
    cause: quoted(message),
    evidence: [
      cameThrough(call),
      mark === undefined
        ? undefined
        : tell`V8 records its heap on the stack only then, and did so at ${{ address: mark }}.`,
    ],
  };
}

function fatalMessage(ending: Ending): Message | undefined {
  const { core } = ending;
  const mark = markAt(ending, MESSAGE_MARK);
  const text = mark === undefined ? undefined : mark + BigInt(core.abi.wordSize);
  return text && core.memory.word(text + MESSAGE_SIZE) === MESSAGE_MARK + 1n ? textAt(core, text) : undefined;
}

function engineFailure(ending: Ending): Reason | undefined {
  const [call, message] = [ending.through(V8_FATAL), fatalMessage(ending)];
  if (!call && !message) return undefined;
  return {
    kind: /^(Debug c|C)heck failed/.test(message?.text ?? '') ? 'assertion' : 'abort',
    headline: 'Fatal error of V8',
    frame: call && ending.blame(call),
    cause: quoted(message),
    evidence: [cameThrough(call), foundAt(message, 'V8 left that message between its marks')],
  };
}

/** An `AssertionInfo` is a place, a condition and a function. */
function failedCheck(ending: Ending): Reason | undefined {
  const { core } = ending;
  const call = ending.through(/^node::Assert\b/);
  if (!call) return undefined;
  const [info = 0n] = argumentsOf(ending, call);
  const [place, condition] = wordsAt(core, info, 2 * core.abi.wordSize).map((address) => textAt(core, address));
  return {
    kind: 'assertion',
    headline: 'Assertion of Node failed',
    frame: ending.blame(call),
    cause: quoted(condition),
    evidence: [cameThrough(call), place && tell`The check is at ${quoted(place)}.`],
  };
}

function fatalError(ending: Ending): Reason | undefined {
  const call = ending.calls.findLast(({ name }) => FATAL.test(name));
  if (!call) return undefined;
  const message = textAt(ending.core, argumentsOf(ending, call)[call.name.startsWith('napi') ? 2 : 1]);
  const evidence = [cameThrough(call)];
  return {
    kind: 'abort',
    headline: 'Fatal error of Node',
    frame: ending.blame(call),
    cause: quoted(message),
    evidence,
  };
}

function askedFor({ through }: Ending): Reason | undefined {
  const thrower = through(/^v8::internal::Isolate::CreateMessageOrAbort/);
  if (thrower)
    return {
      kind: 'uncaught-exception',
      headline: 'Uncaught JavaScript exception',
      cause: tell`${{ code: '--abort-on-uncaught-exception' }} ended the process`,
      evidence: [cameThrough(thrower)],
    };
  const abort = through(/^node::Abort\(v8::FunctionCallbackInfo/);
  const cause = tell`JavaScript called ${{ code: 'process.abort()' }}`;
  return abort && { kind: 'abort', headline: 'Aborted', cause, evidence: [cameThrough(abort)] };
}

export const node: Runtime = {
  title: 'Node.js',
  functions: /^(node::(Abort|Assert|(On)?FatalError)\b|v8::base::OS::Abort|V8_Fatal\b)/,
  reason: (ending) =>
    outOfMemory(ending) ?? engineFailure(ending) ?? failedCheck(ending) ?? fatalError(ending) ?? askedFor(ending),
};
