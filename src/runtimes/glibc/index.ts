import { baseName } from '../../bytes/text';
import type { MemoryString } from '../../model/core';
import { heldValues } from '../memory';
import type { Ending, Runtime } from '../runtime';
import { foundAt, quoted, tell } from '../words';
import { abortMessage } from './abort-message';

const MESSAGES = [
  {
    kind: 'heap-corruption',
    headline: 'Heap corruption detected',
    text: /^(\w*(free|alloc|chunk|memalign|tcache)\w*(\(\))?: |double free|corrupted |invalid (fastbin|chunk)|break adjusted|Fatal glibc error: malloc|\*\*\* (Error in|glibc detected))|^\S+ malloc\.c:\d+: (sysmalloc|_int_\w+|__libc_\w+): /,
  },
  { kind: 'assertion', headline: 'Assertion failed', text: /Assertion .* failed|assertion failed|Unexpected error: /s },
  { kind: 'stack-smashing', headline: 'Stack smashing detected', text: /^\*\*\* stack smashing/ },
  { kind: 'abort', headline: 'Buffer overflow detected', text: /^\*\*\* buffer overflow/ },
];

const ABORT = /^(__GI_)?abort$/;
const MESSENGER = /^(__GI_)?_*(libc_(message|fatal|assert)|assert|malloc_(printerr|assert)|fortify_fail)/;
const HELD_REACH = 1024;

/** The message outlives an abort that a handler jumped out of, and a fork. Nothing, if there is no telling. */
function isOfThisAbort(ending: Ending, { address, byteLength }: MemoryString): boolean | undefined {
  const { calls, core, through } = ending;
  const abort = through(ABORT);
  const caller = abort && calls[calls.indexOf(abort) + 1];
  if (abort && caller) {
    if (caller.frame.place.module !== abort.frame.place.module) return false;
    return caller.name === '' || MESSENGER.test(caller.name);
  }
  const isHeld = heldValues(ending, HELD_REACH).some(
    (value) => value >= address - 4n && value <= address + BigInt(byteLength + 2),
  );
  return isHeld || (core.cpu.name === 'x86_64' ? undefined : true);
}

export const glibc: Runtime = {
  staticFunctions:
    /^(_(int|dl|nl|mid)_|(sysmalloc|malloc_(printerr|consolidate)|tcache_\w+|(unlink|munmap|mremap)_chunk|msort_with_tmp|start_thread|clone3?|buffered_vfprintf)(\.|$))/,
  reason(ending) {
    const message = ending.isTrap ? undefined : abortMessage(ending.core);
    const isCurrent = message && isOfThisAbort(ending, message);
    if (!message || isCurrent === false) return undefined;
    const evidence = [foundAt(message, 'libc left that message')];
    if (!isCurrent)
      return {
        kind: 'abort',
        headline: 'Aborted',
        cause: tell`libc's last fatal message, which may be of an earlier abort, is ${quoted(message)}`,
        evidence,
      };
    const { kind = 'abort', headline = 'Aborted' } = MESSAGES.find(({ text }) => text.test(message.text)) ?? {};
    const named = [...ending.calls, ...ending.guesses].find(
      ({ frame: { place } }) => place.file && message.text.includes(`${baseName(place.file)}:${place.line}: `),
    );
    const frame = ending.blame() ?? named?.index;
    return {
      kind,
      headline,
      frame,
      isFrameConfirmed: named && frame === named.index,
      cause: quoted(message),
      evidence,
    };
  },
};
