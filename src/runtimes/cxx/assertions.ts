/** The checks of `_GLIBCXX_ASSERTIONS`, of libstdc++'s debug mode, and of libc++'s hardening. */
import { baseName } from '../../bytes/text';
import { argumentsOf, mentions } from '../call-sites';
import { recentText, textAt } from '../memory';
import type { Call, Ending, Reason } from '../runtime';
import { cameThrough, foundAt, type Message, quoted } from '../words';
import { LIBRARY } from './terminate';

const CHECK =
  /^(std::(\w+::)?(__glibcxx_assert_fail|__replacement_assert|__libcpp_(verbose_abort|assertion_handler))|__gnu_debug::_Error_formatter::_M_error|__clang_trap_msg\$libc\+\+)/;
const PRINTED = /\/[!-~]+:\d+: [ -~]*[Aa]ssertion '[ -~]+' failed\.(?=\n)/g;

const FORMAT = /Assertion '%s' failed/;
const HEADLINE = 'Assertion of the C++ library failed';
const [PRINTER_SIZE, MAX_DEPTH] = [128, 8];

/** libc++ passes a format and its arguments. */
function formatted(ending: Ending, call: Call): Message | undefined {
  const [first, ...rest] = argumentsOf(ending, call);
  const format = textAt(ending.core, first);
  const parts = format?.text.split(/(%[sd])/).map((part) => {
    if (!/^%[sd]$/.test(part)) return part;
    return part === '%d' ? rest.shift()?.toString() : textAt(ending.core, rest.shift())?.text;
  });
  return parts?.every((part) => part !== undefined) ? { text: parts.join('') } : undefined;
}

function messageOf(ending: Ending, call: Call): Message | undefined {
  if (call.name.startsWith('__clang_trap_msg')) return { text: call.name.replace(/^(.*?\$){2}/, '') };
  if (call.name.includes('verbose_abort')) return formatted(ending, call);
  const isGnu = call.name.includes('__glibcxx');
  return recentText(ending, PRINTED) ?? (isGnu ? textAt(ending.core, argumentsOf(ending, call)[3]) : undefined);
}

/** Without the function's name, the printed words count only with a frame of the code that prints them. */
function namelessAssertion(ending: Ending): Reason | undefined {
  const { core, calls, guesses } = ending;
  const message = recentText(ending, PRINTED);
  const isPrinter = (call: Call): boolean =>
    !call.name && (LIBRARY.test(baseName(call.frame.place.module ?? '')) || mentions(core, call, FORMAT, PRINTER_SIZE));
  if (!message?.text.includes('/c++/') || ![...calls, ...guesses].slice(0, MAX_DEPTH).some(isPrinter)) return undefined;
  return { kind: 'assertion', headline: HEADLINE, cause: quoted(message), evidence: [foundAt(message)] };
}

export function libraryAssertion(ending: Ending): Reason | undefined {
  const call = ending.through(CHECK);
  if (!call) return namelessAssertion(ending);
  const message = messageOf(ending, call);
  // libc++ gives up in the same way where it would throw, in a program that is built without exceptions.
  const isAssertion = !call.name.includes('verbose_abort') || /assertion/i.test(message?.text ?? '');
  return {
    kind: isAssertion ? 'assertion' : 'abort',
    headline: isAssertion ? HEADLINE : 'Aborted by the C++ library',
    frame: ending.blame(call),
    cause: quoted(message),
    evidence: [cameThrough(call), foundAt(message)],
  };
}
