import { describe, expect, test } from 'vitest';
import { lazy } from '../../bytes/lazy';
import { build } from '../../testing/crash';
import { lacks } from '../../testing/needs';
import { died, placeOf } from '../../testing/sentences';

const SOURCE = 'runtimes/panics.rs';
const placeOfScene = (name) => `\`panics::${name}\`, ${placeOf(SOURCE, `fn ${name}(`)}`;

function sceneOf(...flags) {
  const built = lazy(() => build(SOURCE, 'rustc', ['--edition=2021', ...flags]));
  return (name) => died(built(), { args: [name] });
}

/** Rust has printed a panic's message before its place, and after it. */
function messageIn(printed) {
  const [, before, after] = /panicked at (?:'(.*?)', \S+\n|\S+:\n(.*?)\nnote: )/s.exec(printed);
  return `"${(before ?? after).replace(/\s*\n\s*/g, ' ')}"`;
}

describe.skipIf(lacks('kernel cores', 'rustc'))('Rust', () => {
  const aborting = sceneOf('-g', '-Cpanic=abort');
  const stripped = sceneOf('-O', '-Cpanic=abort', '-Cstrip=symbols');
  const unwinding = sceneOf('-g');

  test.each(['indexes', 'literal', 'compares'])('%s: the message that it printed, and the frame', (name) => {
    const { kind, summary, alone, printed } = aborting(name);
    expect(kind).toBe('abort');
    expect(summary).toBe(`Rust panic in ${placeOfScene(name)}: ${messageIn(printed)}.`);
    expect(alone.summary).toBe(name === 'literal' ? 'Probably a Rust panic.' : `Rust panic: ${messageIn(printed)}.`);
    expect(stripped(name).summary).toContain(`Rust panic: ${messageIn(printed)}.`);
  });

  test.each([
    ['allocates', 'out-of-memory'],
    ['recurses', 'stack-overflow'],
    ['faults', 'null-dereference'],
  ])('%s', (name, kind) => {
    expect(aborting(name)).toMatchObject({ kind, summary: expect.stringContaining(`\`panics::${name}\``) });
  });

  test('a failed allocation in a stripped program', () => {
    expect(stripped('allocates').kind).toBe('out-of-memory');
  });

  test('a panic that was caught is not the cause of a later abort', () => {
    const { summary, alone } = unwinding('aborts_later');
    expect(summary).toContain(`Aborted in ${placeOfScene('aborts')}`);
    expect(alone.summary).toMatch(/^Aborted/);
  });

  test('a panic in a destructor is quoted, and one that was caught before is not', () => {
    const { summary } = unwinding('drops_later');
    expect(summary).toMatch(/^Rust panic .*"drop failed with 2"/);
    expect(summary).not.toContain('index out of bounds');
  });

  test('a hook that aborts is not blamed for the panic', () => {
    expect(unwinding('hooked').summary).toContain(`Rust panic in ${placeOfScene('indexes')}: "index out of bounds`);
  });
});
