/** Under GOTRACEBACK=crash, Go's runtime raises SIGABRT after a panic, a fatal error or a signal that it cannot handle. */
import { baseName } from '../../bytes/text';
import { binaryAt, moduleAt } from '../../model/core';
import { onlyText, textsInData } from '../memory';
import type { Ending, Reason, Runtime } from '../runtime';
import { cameThrough, foundAt, quoted, tell, type Words } from '../words';
import { machineIn, panicMessage, panicOf } from './goroutine';

/** `printBacklog` holds what the runtime printed just before it began to die. */
const FATAL_ERROR = /fatal error: ([ -~]+)\n\0/g;
const KINDS = [
  { kind: 'null-dereference', text: /^runtime error: invalid memory address or nil pointer dereference$/ },
  { kind: 'divide-by-zero', text: /^runtime error: integer divide by zero$/ },
  { kind: 'stack-overflow', text: /^stack overflow$/ },
  { kind: 'out-of-memory', text: /^(runtime: )?(out of memory|cannot allocate memory)/ },
];

function kindOf(text = ''): string {
  return KINDS.find((each) => each.text.test(text))?.kind ?? 'abort';
}

/** After a fault, the frame above `sigpanic` has the faulting pc for its return address, and may be named wrongly. */
function panickingPlace({ core, calls, through, blame }: Ending): { frame?: number; words?: Words } {
  const [panic, fault] = [through(/^runtime\.gopanic$/), through(/^runtime\.sigpanic$/)];
  const blamed = panic && blame(panic);
  const call = fault && calls[calls.indexOf(fault) + 1];
  if (!call) return { frame: blamed };
  const { pc, place } = call.frame;
  const [exact] = binaryAt(core, pc)?.sourceAt(pc) ?? [];
  if (!exact?.function) return {};
  if (exact.function === place.function && exact.line === place.line) return { frame: blamed };
  return { words: tell` in ${{ code: exact.function }}, ${baseName(exact.file ?? '')}:${`${exact.line}`}` };
}

function reason(ending: Ending): Reason | undefined {
  const { core, state, through } = ending;
  const module = moduleAt(core.modules, state.pc);
  const machine = through(/^abort$/) ? undefined : machineIn(ending);
  // C code that aborts does so from the C library.
  if (!module || /\/(libc[.-]|ld-musl)[^/]*$/.test(module.path) || (!machine && !through(/^runtime\.raise/)))
    return undefined;
  const panic = machine && panicOf(core, machine);
  // The same words are also among the initial data, which is mapped from the file.
  const fatal = onlyText(
    textsInData(core, module, FATAL_ERROR).filter(({ address = 0n }) => !core.memory.regionAt(address)?.path),
  );
  const fatalPanic = through(/^runtime\.fatalpanic$/);
  if (fatalPanic || (panic && !fatal)) {
    const message = panic ? panicMessage(core, panic) : undefined;
    const { frame, words } = panickingPlace(ending);
    const isFault = message?.text.startsWith('runtime error: ');
    return {
      kind: isFault ? kindOf(message?.text) : 'abort',
      headline: 'Go panic',
      frame,
      cause: message && tell`${quoted(message)}${words ?? ''}`,
      evidence: [
        cameThrough(fatalPanic),
        panic ? tell`The thread's goroutine has a panic that was not recovered, at ${{ address: panic }}.` : undefined,
      ],
    };
  }
  if (fatal && !panic)
    return {
      kind: kindOf(fatal.text),
      headline: 'Fatal error of the Go runtime',
      cause: quoted(fatal),
      evidence: [foundAt(fatal, 'The runtime kept that message')],
    };
  return {
    kind: 'abort',
    headline: 'Ended by the Go runtime',
    evidence: [tell`It does so after a panic, a fatal error or a signal, and says which on standard error.`],
  };
}

export const go: Runtime = {
  title: 'the Go runtime',
  functions: /^(runtime|runtime\/internal\/\w+|internal\/runtime\/\w+)\.[\w(]/,
  reason: (ending) => (ending.isTrap ? undefined : reason(ending)),
};
