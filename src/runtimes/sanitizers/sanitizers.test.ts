import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { lazy } from '../../bytes/lazy';
import { build } from '../../testing/crash';
import { lacks } from '../../testing/needs';
import { died, placeOf } from '../../testing/sentences';

const SOURCE = 'runtimes/sanitized.c';
const OPTIONS = 'abort_on_error=1:disable_coredump=0:unmap_shadow_on_exit=1:symbolize=0';
const placeOfScene = (name) => `in \`${name}\`, ${placeOf(SOURCE, `SCENE ${name}(`)}`;

function sceneOf(compiler, sanitizer) {
  const flags = ['-w', '-g', `-fsanitize=${sanitizer}`, `-fsanitize-recover=${sanitizer}`];
  const built = lazy(() => build(SOURCE, compiler, flags));
  return (name, halts = 1) => {
    const env = ['ASAN', 'UBSAN'].map((tool) => `${tool}_OPTIONS=${OPTIONS}:halt_on_error=${halts}`);
    const result = died(built(), { args: [name], env });
    rmSync(result.path);
    return result;
  };
}

for (const compiler of ['gcc', 'clang-16'])
  describe.skipIf(lacks('kernel cores', compiler))(compiler, () => {
    const scene = sceneOf(compiler, 'address');

    test.each([
      ['after_free', 'heap-corruption'],
      ['copies', 'heap-corruption'],
      ['on_stack', 'abort'],
    ])('%s: the error that AddressSanitizer printed', (name, expected) => {
      const { kind, summary, alone, printed } = scene(name);
      const [, bug] = /SUMMARY: (\w+: \S+)/.exec(printed);
      expect([kind, alone.kind]).toEqual([expected, expected]);
      expect(summary).toContain(`${bug} ${placeOfScene(name)}`);
      expect(alone.summary).toContain(bug);
    });

    test('a report that the program survived is not the cause of its own abort', () => {
      const { summary, alone, printed } = scene('recovers', 0);
      expect(printed).toContain('heap-use-after-free');
      expect(summary).toBe(`Aborted ${placeOfScene('recovers')}.`);
      expect(alone.summary).toMatch(/^Aborted/);
    });

    test('a fault that it only reported stays a fault', () => {
      const { kind, summary } = scene('null');
      expect(kind).toBe('null-dereference');
      expect(summary).toContain(placeOfScene('null'));
    });

    test('undefined behaviour', () => {
      const { summary } = sceneOf(compiler, 'undefined')('overflows');
      expect(summary).toBe(`UndefinedBehaviorSanitizer: add overflow ${placeOfScene('overflows')}.`);
    });
  });
