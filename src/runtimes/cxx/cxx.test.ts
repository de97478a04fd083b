import { describe, expect, test } from 'vitest';
import { lazy } from '../../bytes/lazy';
import { build } from '../../testing/crash';
import { lacks } from '../../testing/needs';
import { died } from '../../testing/sentences';

const THROWN = '`std::runtime_error` was thrown with "no such order"';
const SCENES = [
  ['throws', 'uncaught-exception', `^Uncaught exception in \`throws\`.*${THROWN}`],
  ['throws_text', 'uncaught-exception', '`char const\\*` was thrown with "plain text"'],
  ['allocates', 'uncaught-exception', 'in `allocates`.*`std::bad_alloc`'],
  ['promises', 'uncaught-exception', `${THROWN}, and reached a function that may not throw`],
  ['rethrows', 'uncaught-exception', `in \`rethrows\`.*${THROWN}`],
  ['rethrows_pointer', 'uncaught-exception', 'in `rethrows_pointer`.*"kept for later"'],
  ['forgets_join', 'abort', '^A joinable std::thread was destroyed in `forgets_join`'],
  ['rethrows_nothing', 'abort', '^Rethrow with no exception in `rethrows_nothing`'],
  ['terminates_later', 'abort', '^std::terminate was called in `terminates_later`[^"]*$'],
  ['aborts_in_catch', 'abort', '^Aborted in `aborts_in_catch`.*it was handling'],
  ['pure', 'abort', '^Pure virtual function called in `Shape::describe\\(\\)`'],
  ['indexes', 'assertion', 'in `indexes`.*__n < (this->)?size\\(\\)'],
];

function sceneOf(compiler, flags) {
  const built = lazy(() => build('runtimes/terminate.cc', compiler, ['-w', '-g', '-O1', '-pthread', ...flags]));
  return (name) => died(built(), { args: [name] });
}

for (const [compiler, flags] of [
  ['g++', ['-D_GLIBCXX_ASSERTIONS']],
  ['clang++-16', ['-stdlib=libc++', '-D_LIBCPP_ENABLE_ASSERTIONS=1']],
])
  describe.skipIf(lacks('kernel cores', compiler))(compiler, () => {
    const scene = sceneOf(compiler, flags);

    test.each(SCENES)('%s', (name, expected, pattern) => {
      const { kind, summary, alone } = scene(name);
      expect(kind).toBe(expected);
      expect(summary).toMatch(new RegExp(pattern));
      expect(alone.kind).toBeOneOf(expected === 'assertion' ? [expected, 'abort'] : [expected]);
    });
  });

describe.skipIf(lacks('kernel cores', 'g++'))('static and stripped', () => {
  const scene = sceneOf('g++', ['-D_GLIBCXX_ASSERTIONS', '-static', '-s', '-Wl,-u,__cxa_pure_virtual']);

  test.each([
    ['throws', 'uncaught-exception', THROWN, 'uncaught-exception'],
    ['aborts_in_catch', 'abort', 'it was handling', 'abort'],
    ['terminates_later', 'abort', 'std::terminate was called.', 'abort'],
    ['terminates_in_catch', 'uncaught-exception', 'std::terminate was called: it was handling', 'uncaught-exception'],
    ['pure', 'abort', 'Pure virtual function called', 'abort'],
    ['indexes', 'assertion', '__n < this->size()', 'abort'],
  ])('%s', (name, kind, words, alone) => {
    expect(scene(name)).toMatchObject({ kind, summary: expect.stringContaining(words), alone: { kind: alone } });
  });
});
