/** What the C libraries of all systems share: their names, and the functions through which they give up. */
import type { Runtime } from '../runtime';
import { cameThrough } from '../words';

const MESSENGERS = [
  { kind: 'heap-corruption', headline: 'Heap corruption detected', name: /^(malloc_printerr|_*malloc_assert)/ },
  { kind: 'assertion', headline: 'Assertion failed', name: /^(__GI_)?__?w?assert(_fail|_func|_rtn|_c99|13|2)?\b/ },
  {
    kind: 'stack-smashing',
    headline: 'Stack smashing detected',
    name: /^(__GI_)?__stack_(chk_fail|smash_handler)/,
  },
  { kind: 'abort', headline: 'Buffer overflow detected', name: /^(__GI_)?__chk_fail/ },
];

const STANDARD_FUNCTIONS = [
  'abort|raise|gsignal|kill|(pthread_|tg|t)kill|_start|_?exit|syscall',
  'c?free|(m|c|re|aligned_)alloc|(posix_)?memalign|(reallocarray|malloc_usable_size)',
  'str(n?len|n?cpy|n?(case)?cmp|n?cat|r?chr(nul)?|n?dup|str|c?spn|tok(_r)?|to(u?ll?|d))|stpn?cpy|ato(i|l|ll|f)',
  'mem(p?cpy|move|set|cmp|r?chr|mem)|v?(f|s|sn|as|d)?printf|v?[fs]?scanf|f?puts|f(gets|read|write|close|flush)',
  'qsort(_r)?|bsearch|pthread_(mutex|cond|rwlock)_\\w+|pthread_(join|create|once|detach)',
];

export const system: Runtime = {
  modules:
    /^(\[|(lib(c|m|dl|rt|pthread|thr|sys|gcc_s|unwind)|ld(64)?|ld-[\w-]+)(-[\d.]+)?\.(so|a|elf_so)|((ntdll|kernel32|kernelbase|ucrtbased?|msvc[rp]\w*|vcruntime\w*)\.dll|lib(system_\w+|dyld|objc\.A)\.dylib|dyld)$)/i,
  sources: /^\/usr\/(include|lib\/gcc)\//,
  functions: new RegExp(`^((${STANDARD_FUNCTIONS.join('|')})(\\.|$)|__(libc_|stack_chk_|do_global_))|@plt$`),
  staticFunctions: /^_[_A-Z]/,
  reason(ending) {
    for (const { kind, headline, name } of MESSENGERS) {
      const call = ending.through(name);
      if (call) return { kind, headline, frame: ending.blame(call), evidence: [cameThrough(call)] };
    }
    return undefined;
  },
};
