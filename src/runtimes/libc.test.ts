import { describe, expect, test } from 'vitest';
import { lazy } from '../bytes/lazy';
import { build, compile } from '../testing/crash';
import { lacks } from '../testing/needs';
import { died, placeOf } from '../testing/sentences';

const SOURCE = 'runtimes/libc.c';
const FLAGS = ['-w', '-g', '-O1', '-D_FORTIFY_SOURCE=2', '-fstack-protector-strong'];
const sceneOf = (compiler, flags) => {
  const built = lazy(() => build(SOURCE, compiler, [...FLAGS, ...flags]));
  return (name) => died(built(), { args: [name] });
};

describe.skipIf(lacks('kernel cores', 'gcc')).each([[[]], [['-static']], [['-static', '-s']]])('glibc, %j', (flags) => {
  const scene = sceneOf('gcc', flags);

  test.each([
    ['_private', 'assertion'],
    ['freed_twice', 'heap-corruption'],
    ['fortified', 'abort'],
    ['smashed', 'stack-smashing'],
  ])('%s: what libc printed is quoted', (name, expected) => {
    const { kind, summary, alone, printed } = scene(name);
    expect([kind, alone.kind]).toEqual([expected, expected]);
    for (const each of [summary, alone.summary]) expect(each).toContain(`"${printed.trim()}"`);
    if (!flags.includes('-s')) expect(summary).toContain(`in \`${name}\`, ${placeOf(SOURCE, `SCENE ${name}`)}`);
  });

  test.each(['prints', 'survives', 'forks'])('%s: words that are not of this abort are not its cause', (name) => {
    const { kind, summary, alone } = scene(name);
    expect([kind, alone.kind]).toEqual(['abort', 'abort']);
    for (const each of [summary, alone.summary]) expect(each).toMatch(/^[^"]*$|may be of an earlier abort/);
  });
});

describe.skipIf(lacks('kernel cores', 'musl-gcc')).each([[[]], [['-static']], [['-static', '-s']]])(
  'musl, %j',
  (flags) => {
    const scene = sceneOf('musl-gcc', flags);

    test.each([
      ['checked', 'assertion'],
      ['freed_twice', 'heap-corruption'],
      ['stray', 'heap-corruption'],
      ['smashed', 'stack-smashing'],
      ['prints', 'abort'],
    ])('%s', (name, expected) => {
      const { kind, summary, printed } = scene(name);
      expect(kind).toBe(expected);
      if (name === 'checked') expect(summary).toContain(/Assertion failed: (.*) \(/.exec(printed)[1]);
      if (name !== 'prints' && flags.join() === '-static') expect(summary).toContain(`in \`${name}\``);
    });
  },
);

test.skipIf(lacks('kernel cores', 'gcc'))('a secret that spans lines of a message is masked', () => {
  const built = compile('int main() { __assert_fail(getenv("KEY"), "a.c", 1, "main"); }');
  const { summary } = died(built, { env: ['KEY=first-part\nsecond-part'] });
  expect(summary).toMatch(/^Assertion failed in `main`: .*`•+' failed\."$/);
});
