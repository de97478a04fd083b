/** musl keeps no message. Its checks run `hlt`, and its assertion prints its arguments and forgets them. */
import { readCode } from '../../model/core';
import { calleeName, callTarget, constantArguments, mentions } from '../call-sites';
import { textAt } from '../memory';
import type { Ending, Reason, Runtime } from '../runtime';
import { cameThrough, quoted, tell } from '../words';

const ALLOCATOR =
  /^(get_meta|get_nominal_size|enframe|nontrivial_free|free_group|alloc_(slot|group)|try_avail|__malloc_allzerop|__bin_chunk|unmap_chunk|__libc_(free|realloc|malloc_impl))(\.|$)/;
const ALLOCATOR_ENTRY = /^(free|(m|c|re|aligned_)alloc|malloc_usable_size|operator (new|delete).*)$/;
const LIBRARY = /(^|\/)(ld-musl-[^/]*|libc\.so|libc\.musl[^/]*)$/;
const ASSERTION_FORMAT = /^Assertion failed: %s \(%s: %s: %d\)/;
const ASSERT_FAIL_SIZE = 64;
const HLT = 0xf4;

function assertion(ending: Ending): Reason | undefined {
  const { core, calls } = ending;
  const call = calls.slice(0, 6).find((each) => mentions(core, each, ASSERTION_FORMAT, ASSERT_FAIL_SIZE));
  if (!call) return undefined;
  const caller = calls[calls.indexOf(call) + 1];
  const [condition, file, line, name] = caller ? constantArguments(core, caller.frame) : [];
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

function refusedByAllocator({ core, state, calls, guesses }: Ending): Reason | undefined {
  const [first] = calls;
  if (!first || readCode(core, state.pc, 1)[0] !== HLT) return undefined;
  const { module = '' } = first.frame.place;
  const isInside = ({ name, frame }: typeof first): boolean =>
    ALLOCATOR.test(name) || ALLOCATOR_ENTRY.test(name) || (LIBRARY.test(module) && frame.place.module === module);
  if (!isInside(first)) return undefined;
  const outer = [...calls, ...guesses].find((call) => !isInside(call) && callTarget(core, call.frame) !== undefined);
  const entry = outer && calleeName(core, outer.frame);
  const isEntry = entry !== undefined && ALLOCATOR_ENTRY.test(entry);
  if (!isEntry && !ALLOCATOR.test(first.name)) return undefined;
  return {
    kind: 'heap-corruption',
    headline: 'Heap corruption detected',
    frame: isEntry ? outer?.index : undefined,
    cause: tell`a check of musl's allocator failed${isEntry ? tell` in ${{ code: entry }}` : ''}`,
    evidence: [tell`musl runs ${{ code: 'hlt' }} when a check fails, and did so at ${{ address: state.pc }}.`],
  };
}

export const musl: Runtime = {
  staticFunctions: new RegExp(
    `${ALLOCATOR.source}|^(libc_start_main_stage2|a_crash|printf_core|wrapper_cmp|trinkle|sift)(\\.|$)`,
  ),
  reason: (ending) => (ending.isTrap ? refusedByAllocator(ending) : assertion(ending)),
};
