/** libstdc++ and libc++, which share the Itanium ABI. */
import type { Runtime } from '../runtime';
import { libraryAssertion } from './assertions';
import { abortInHandler, LIBRARY, termination } from './terminate';

export const cxx: Runtime = {
  title: 'the C++ library',
  modules: LIBRARY,
  sources: /\/include\/c\+\+\//,
  functions:
    /^(std::(?!(rt|sys|sys_common|panic|panicking|io|process|alloc)::)|__gnu_(cxx|debug)::|__cxxabiv1::|__(cxa|gxx|clang)_|_Unwind_|operator (new|delete)|execute_native_thread_routine)/,
  reason: (ending) => libraryAssertion(ending) ?? termination(ending),
  circumstance: abortInHandler,
};
