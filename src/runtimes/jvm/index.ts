/** HotSpot. It formats the first fatal error into `VMError::_detail_msg`, and never goes on after one. */
import { binaryAt, type Core, type Module } from '../../model/core';
import { argumentsOf } from '../call-sites';
import { moduleNamed, textAt, textsInData } from '../memory';
import type { Ending, Reason, Runtime } from '../runtime';
import { cameThrough, foundAt, type Message, quoted, tell } from '../words';

const REPORTER = /^(VMError::report_and_die|report_(fatal|vm_error|vm_status_error|vm_out_of_memory|should_not_\w+))\b/;
const NO_JAVA_MEMORY = /\0(OutOfMemory encountered: [^\0%]+)\0/g;

function variable(core: Core, { start }: Module, name: string): bigint | undefined {
  return binaryAt(core, start)
    ?.symbolsLike(name, 4)
    .find((symbol) => symbol.name === name)?.address;
}

function outOfJavaMemory({ core, through }: Ending, library: Module): Reason | undefined {
  const call = through(/^report_java_out_of_memory/);
  const [message] = textsInData(core, library, NO_JAVA_MEMORY);
  if (!call && !message) return undefined;
  const evidence = [cameThrough(call), foundAt(message, 'The JVM left that message')];
  return { kind: 'out-of-memory', headline: 'Java ran out of memory', cause: quoted(message), evidence };
}

function errorMessage(core: Core, library: Module): Message | undefined {
  const slot = variable(core, library, 'VMError::_message');
  const summary = textAt(core, slot && core.memory.word(slot));
  const detail = textAt(core, variable(core, library, 'VMError::_detail_msg'));
  return summary && detail && summary.text !== 'fatal error'
    ? { ...detail, text: `${summary.text}: ${detail.text}` }
    : (detail ?? summary);
}

function internalError(ending: Ending, library: Module): Reason | undefined {
  const { core, calls, through } = ending;
  const call = calls.findLast(({ name }) => REPORTER.test(name));
  if (!call || through(/JVM_handle_\w+_signal/)) return undefined;
  const message = errorMessage(core, library);
  const thrower = through(/^Exceptions::debug_check_abort/);
  const facts = { cause: quoted(message), evidence: [cameThrough(thrower ?? call), foundAt(message)] };
  if (thrower) return { kind: 'abort', headline: 'The JVM aborted on an exception, as it was told to', ...facts };
  return through(/^report_vm_out_of_memory/)
    ? { kind: 'out-of-memory', headline: 'The JVM ran out of native memory', ...facts }
    : { kind: 'abort', headline: 'Internal error of the JVM', frame: ending.blame(call), ...facts };
}

function nativeFatalError(ending: Ending): Reason | undefined {
  const call = ending.calls.findLast(({ name }) => /^(checked_)?jni_FatalError/.test(name));
  return (
    call && {
      kind: 'abort',
      headline: 'Fatal error of a native method',
      frame: ending.blame(call),
      cause:
        quoted(textAt(ending.core, argumentsOf(ending, call)[1])) ?? tell`it called JNI's ${{ code: 'FatalError' }}`,
      evidence: [cameThrough(call)],
    }
  );
}

export const jvm: Runtime = {
  title: 'the JVM',
  functions: /^(os::(abort|die)\b|VMError::)/,
  reason(ending) {
    const library = moduleNamed(ending.core, /^libjvm\./);
    return library && (nativeFatalError(ending) ?? outOfJavaMemory(ending, library) ?? internalError(ending, library));
  },
  handlersWords({ through }) {
    return (
      through(REPORTER) &&
      tell`The JVM's handler took the signal. It writes a report of its own, by default hs_err_pid*.log.`
    );
  },
};
