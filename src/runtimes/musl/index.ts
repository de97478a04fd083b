/** musl keeps no message. Its checks run `hlt`, and its assertion prints its arguments and forgets them. */
import { type Core, readCode } from '../../model/core';
import { calleeName, callTarget, constantArguments, mentions } from '../call-sites';
import { textAt, wordsAt } from '../memory';
import type { Ending, Reason, Runtime } from '../runtime';
import { cameThrough, quoted, tell } from '../words';

const ALLOCATOR =
  /^(get_meta|get_nominal_size|enframe|nontrivial_free|free_group|alloc_(slot|group)|try_avail|__malloc_allzerop|__bin_chunk|unmap_chunk|__libc_(free|realloc|malloc_impl))(\.|$)/;
const ALLOCATOR_ENTRY = /^(free|(m|c|re|aligned_)alloc|malloc_usable_size|operator (new|delete).*)$/;
const LIBRARY = /(^|\/)(ld-musl-[^/]*|libc\.so|libc\.musl[^/]*)$/;
const ASSERTION_FORMAT = /^Assertion failed: %s \(%s: %s: %d\)/;
const [ASSERT_FAIL_SIZE, ASSERT_FAIL_STACK] = [64, 32];
const HLT = 0xf4;
/** `test dil, 15; je; hlt`: every pointer that comes back to the allocator is first checked for alignment. */
const [GET_META, GET_META_SIZE] = [/ 40 f6 c7 f 74 1 f4/, 288];
/** An operand at `fs:0x28`. */
const [READS_GUARD, GUARD_REACH] = [/ 64 4\w \w+ \w+ 25 28 0 0 0/, 128];

function assertion(ending: Ending): Reason | undefined {
  const { core, calls } = ending;
  const call = calls.slice(0, 6).find((each) => mentions(core, each, ASSERTION_FORMAT, ASSERT_FAIL_SIZE));
  if (!call) return undefined;
  // A scan can miss the caller, whose return address lies past the end of its function.
  const pc =
    calls[calls.indexOf(call) + 1]?.frame.pc ??
    wordsAt(core, call.frame.sp, ASSERT_FAIL_STACK).find(
      (word) => call.name && calleeName(core, { pc: word }) === call.name,
    );
  const [condition, file, line, name] = pc ? constantArguments(core, { pc }) : [];
  const [text, path, within] = [condition, file, name].map((address) => textAt(core, address));
  const place = path && within && line ? ` (${path.text}: ${within.text}: ${line})` : '';
  return {
    kind: 'assertion',
    headline: 'Assertion failed',
    frame: ending.blame(call),
    cause: quoted(text && { ...text, text: text.text + place }),
    evidence: [
      call.name ? cameThrough(call) : tell`Frame ${`${call.index}`} is the code that prints musl's failed assertions.`,
      text && tell`Those words are the arguments of the call to it.`,
    ],
  };
}

function codeBefore(core: Core, pc: bigint, length: number): string {
  return core.cpu.name === 'x86_64'
    ? Array.from(readCode(core, pc - BigInt(length), length), (byte) => ` ${byte.toString(16)}`).join('')
    : '';
}

/** A nameless function that is only `hlt`, called just after the stack's guard was read, is `__stack_chk_fail`. */
function smashedStack({ core, state, calls }: Ending): Reason | undefined {
  if (calls[0]?.name) return undefined;
  const pc = core.memory.word(state.sp) ?? 0n;
  if (callTarget(core, { pc }) !== state.pc || !READS_GUARD.test(codeBefore(core, pc, GUARD_REACH))) return undefined;
  return {
    kind: 'stack-smashing',
    headline: 'Stack smashing detected',
    evidence: [
      tell`The code before ${{ address: pc }} checks the stack's guard, and called a function that only traps.`,
    ],
  };
}

function refusedByAllocator({ core, state, calls, guesses }: Ending): Reason | undefined {
  const [first] = calls;
  if (!first || readCode(core, state.pc, 1)[0] !== HLT) return undefined;
  const { module = '' } = first.frame.place;
  const isInside = ({ name, frame }: typeof first): boolean =>
    ALLOCATOR.test(name) || ALLOCATOR_ENTRY.test(name) || (LIBRARY.test(module) && frame.place.module === module);
  const isCheck =
    ALLOCATOR.test(first.name) || (!first.name && GET_META.test(codeBefore(core, state.pc + 1n, GET_META_SIZE)));
  if (!isCheck && !isInside(first)) return undefined;
  const outer = [...calls, ...guesses].find((call) => !isInside(call) && callTarget(core, call.frame) !== undefined);
  const entry = outer && calleeName(core, outer.frame);
  const isEntry = entry !== undefined && ALLOCATOR_ENTRY.test(entry);
  if (!isEntry && !isCheck) return undefined;
  return {
    kind: 'heap-corruption',
    headline: 'Heap corruption detected',
    frame: isEntry ? outer?.index : undefined,
    cause: tell`${isEntry ? tell`${{ code: entry }} failed a check of musl's allocator` : "a check of musl's allocator failed"}`,
    evidence: [tell`musl runs ${{ code: 'hlt' }} when a check fails, and did so at ${{ address: state.pc }}.`],
  };
}

export const musl: Runtime = {
  staticFunctions: new RegExp(
    `${ALLOCATOR.source}|^(libc_start_main_stage2|a_crash|printf_core|wrapper_cmp|trinkle|sift)(\\.|$)`,
  ),
  reason: (ending) => (ending.isTrap ? (smashedStack(ending) ?? refusedByAllocator(ending)) : assertion(ending)),
};
