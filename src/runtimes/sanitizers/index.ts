/** The sanitizers of GCC and clang, where they are told to abort. */
import { baseName } from '../../bytes/text';
import { moduleAt } from '../../model/core';
import { walkOf } from '../../unwind/walk';
import { recentText, wordsAt } from '../memory';
import type { Ending, Reason, Runtime } from '../runtime';
import { cameThrough, foundAt, quoted, tell } from '../words';
import { heldReport, latestReport, type Report } from './report';

const DEATH = /^__sanitizer::(Die|Abort)\b/;
const ASAN_REPORT = /^(__asan::(ScopedInErrorReport|Report)|__asan_report_)/;
const UBSAN_HANDLER = /^(?:__ubsan::)?__ubsan_handle_(\w+?)(?:_v\d)?(?:_minimal)?(?:_abort)?\b/;
const OWN_FRAMES_REACH = 2048;
/** The frames of abort and raise, and the next few. */
const ABORT_REACH = 512;

const KINDS = [
  { kind: 'heap-corruption', bug: /^(heap-|double-free|bad-free|alloc-dealloc-mismatch|new-delete-type-mismatch)/ },
  { kind: 'out-of-memory', bug: /^(out-of-memory|allocation-size-too-big|rss-limit-exceeded)/ },
];

/** Those that keep no report, by the function that makes it. */
const REPORTERS = [
  { name: /^__lsan::(HandleLeaks|DoLeakCheck)/, headline: 'LeakSanitizer found leaks', isCallersFault: false },
  {
    name: /^__tsan::ReportRace/,
    headline: 'ThreadSanitizer found a data race or a use after free',
    isCallersFault: true,
  },
  { name: /^__tsan::OutputReport/, headline: 'ThreadSanitizer found an error', isCallersFault: true },
  { name: /^__msan_warning/, headline: 'MemorySanitizer found a use of an uninitialized value', isCallersFault: true },
];

/** Whether it was GCC's shared library that called `abort`. A scan can miss all its frames, so the words count too. */
function isFromSanitizer({ core, state, calls, guesses }: Ending): boolean {
  const beyondLibc = (paths: (string | undefined)[]): string[] =>
    paths.map((path) => baseName(path ?? '')).filter((name) => !/^(libc|ld)[.-]/.test(name));
  const isAsan = (name = ''): boolean => name.startsWith('libasan.');
  const code = wordsAt(core, state.sp, ABORT_REACH).filter((word) => walkOf(core).isCode(word));
  const near = beyondLibc(code.map((word) => moduleAt(core.modules, word)?.path));
  const [caller] = beyondLibc([...calls, ...guesses].map(({ frame }) => frame.place.module));
  return isAsan(caller) || (near.length > 0 && near.every(isAsan));
}

function reported(ending: Ending, { tool, bug, error, details }: Report): Reason {
  const call = ending.through(ASAN_REPORT);
  return {
    kind: KINDS.find((each) => each.bug.test(bug ?? ''))?.kind ?? 'abort',
    headline: `${tool}: ${bug ?? 'error'}`,
    frame: call && ending.blame(call),
    cause: quoted(details[0] ?? error),
    evidence: [
      cameThrough(call),
      ...[error, ...details]
        .filter((line) => line !== (details[0] ?? error))
        .map((line) => tell`Its report says ${quoted(line)}.`),
      foundAt(error, 'The whole report is'),
    ],
  };
}

function undefinedBehaviour(ending: Ending): Reason | undefined {
  const call = ending.through(UBSAN_HANDLER);
  if (!call) return undefined;
  const check = UBSAN_HANDLER.exec(call.name)?.[1]?.replaceAll('_', ' ');
  // The text of a report that was survived may still lie on the stack, so it is no part of the sentence.
  const message = recentText(ending, /runtime error: ([ -~]{8,300})/g, OWN_FRAMES_REACH);
  return {
    kind: 'abort',
    headline: `UndefinedBehaviorSanitizer: ${check}`,
    frame: ending.blame(call),
    evidence: [cameThrough(call), message && tell`A report of it left ${quoted(message)} on the stack.`],
  };
}

function reason(ending: Ending): Reason | undefined {
  const { core, through } = ending;
  const reporter = REPORTERS.find(({ name }) => through(name));
  const call = reporter && through(reporter.name);
  if (reporter && call) {
    const frame = reporter.isCallersFault ? ending.blame(call) : undefined;
    return { kind: 'abort', headline: reporter.headline, frame, evidence: [cameThrough(call)] };
  }
  const undefinedOne = undefinedBehaviour(ending);
  if (undefinedOne) return undefinedOne;
  const asan = through(ASAN_REPORT);
  const report = heldReport(ending, isFromSanitizer(ending)) ?? (asan && latestReport(core));
  if (report) return reported(ending, report);
  const death = asan ?? through(DEATH);
  if (!death) return undefined;
  const headline = asan ? 'AddressSanitizer found an error' : 'Aborted by a sanitizer';
  return { kind: 'abort', headline, frame: asan && ending.blame(asan), evidence: [cameThrough(death)] };
}

export const sanitizers: Runtime = {
  title: 'the sanitizer',
  modules: /^lib((hwa|[almt]|ub)san|clang_rt\.[\w-]*san[\w-]*)\.(so|dylib)/,
  sources: /\/(libsanitizer|compiler-rt)\//,
  functions:
    /^(__(sanitizer|(hwa|[almt]|ub)san)(::|_)|_{2,3}interceptor_|(void )?handle\w+Impl\b|(printf|scanf)_common\(|\w+InterceptorCommon\()/,
  reason,
  handlersWords(ending) {
    const report =
      heldReport(ending, isFromSanitizer(ending)) ?? (ending.through(ASAN_REPORT) && latestReport(ending.core));
    return report && tell`${report.tool} reported ${quoted(report.error)}.`;
  },
};
