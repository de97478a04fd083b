import { readWord, viewOf } from '../../bytes/scalars';
import { moduleAt, readCode } from '../../model/core';
import { stateOf } from '../../unwind/states';
import { argumentsOf } from '../call-sites';
import { dataOf, textAt } from '../memory';
import type { Call, Ending, Reason, Runtime } from '../runtime';
import { cameThrough, type Message, quoted, tell } from '../words';

const FATAL = /^(_?Py_Fatal(Refcount)?Error(Func|Format)?|_PyObject_AssertFailed|_Py_FatalError_TstateNULL)\b/;
const INTERPRETER = /(^|\/)(lib)?python[\d.]*[^/]*$/;
/** `os.abort` does nothing but call `abort`. */
const MAX_ABORT_SIZE = 24n;

/** By the first and last bytes of the `mov` that keeps rdi in each. */
const KEEPERS = new Map([
  [0x48fb, 'rbx'],
  [0x48fd, 'rbp'],
  [0x49fc, 'r12'],
]);
const MAX_WRAPPER_SIZE = 64n;

/** `Py_FatalError` is a few instructions, which keep the message in a register while they look up standard error. */
function keptArgument({ core, thread }: Ending, { frame }: Call): bigint | undefined {
  const { offset = 0n } = frame.place;
  if (core.cpu.name !== 'x86_64' || offset === 0n || offset > MAX_WRAPPER_SIZE) return undefined;
  const code = readCode(core, frame.pc - offset, Number(offset));
  const at = code.indexOf(0x89);
  const register = KEEPERS.get(((code[at - 1] ?? 0) << 8) | (code[at + 1] ?? 0));
  return register === undefined ? undefined : stateOf(core, thread, frame)?.registers.get(register);
}

function messageOf(ending: Ending, call: Call): Message | undefined {
  const [first, second] = argumentsOf(ending, call).map((address) => textAt(ending.core, address));
  if (/^Py_FatalError\b/.test(call.name)) return first ?? textAt(ending.core, keptArgument(ending, call));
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
  title: 'CPython',
  functions: FATAL,
  reason: (ending) => fatalError(ending) ?? osAbort(ending),
};
