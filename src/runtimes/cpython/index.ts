import { readWord, viewOf } from '../../bytes/scalars';
import { moduleAt } from '../../model/core';
import { argumentsOf } from '../call-sites';
import { dataOf, textAt } from '../memory';
import type { Call, Ending, Reason, Runtime } from '../runtime';
import { cameThrough, type Message, quoted, tell } from '../words';

const FATAL = /^(_?Py_Fatal(Refcount)?Error(Func|Format)?|_PyObject_AssertFailed|_Py_FatalError_TstateNULL)\b/;
const INTERPRETER = /(^|\/)(lib)?python[\d.]*[^/]*$/;
/** `os.abort` does nothing but call `abort`. */
const MAX_ABORT_SIZE = 24n;

function messageOf(ending: Ending, call: Call): Message | undefined {
  const [first, second] = argumentsOf(ending, call).map((address) => textAt(ending.core, address));
  if (/^Py_FatalError\b/.test(call.name)) return first;
  if (!second || !/Func|Format/.test(call.name) || second.text.includes('%')) return undefined;
  return first ? { ...second, text: `${first.text}: ${second.text}` } : second;
}

function fatalError(ending: Ending): Reason | undefined {
  const call = ending.calls.findLast(({ name }) => FATAL.test(name));
  if (!call) return undefined;
  const message = messageOf(ending, call);
  const caller = ending.blame(call);
  return {
    kind: 'abort',
    headline: 'Fatal Python error',
    frame: ending.calls.find(({ index, name }) => index === caller && name !== '')?.index,
    cause: quoted(message),
    evidence: [cameThrough(call), message && tell`Those words are the arguments of the call to it.`],
  };
}

/** A stripped interpreter still has its `PyMethodDef`s, each a name and then a function. */
function isAbortMethod({ core }: Ending, { frame: { pc } }: Call): boolean {
  const { abi, memory, modules } = core;
  const module = moduleAt(modules, pc);
  if (!module || !INTERPRETER.test(module.path)) return false;
  return dataOf(core, module).some(({ start, length }) => {
    const view = viewOf(memory.readAvailable(start, length));
    for (let at = abi.wordSize; at + abi.wordSize <= view.byteLength; at += abi.wordSize) {
      const method = readWord(view, at, abi);
      if (method >= pc || pc - method > MAX_ABORT_SIZE) continue;
      if (textAt(core, readWord(view, at - abi.wordSize, abi))?.text === 'abort') return true;
    }
    return false;
  });
}

function osAbort(ending: Ending): Reason | undefined {
  const abort = ending.through(/^(__GI_)?abort$/);
  const call = abort && ending.calls[ending.calls.indexOf(abort) + 1];
  if (!call || !(/^(os|posix)_abort(_impl)?\b/.test(call.name) || isAbortMethod(ending, call))) return undefined;
  return {
    kind: 'abort',
    headline: 'Aborted',
    cause: tell`Python code called ${{ code: 'os.abort()' }}`,
    evidence: [tell`Frame ${`${call.index}`}, which called abort, is the interpreter's function of that name.`],
  };
}

export const cpython: Runtime = {
  functions: FATAL,
  reason: (ending) => fatalError(ending) ?? osAbort(ending),
};
