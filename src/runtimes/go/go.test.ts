import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lazy } from '../../bytes/lazy';
import { crasherPath, scratchFolder } from '../../testing/crash';
import { lacks } from '../../testing/needs';
import { died } from '../../testing/sentences';

function built(linkerFlags) {
  const folder = scratchFolder();
  const env = { ...process.env, CGO_ENABLED: '0' };
  const args = ['build', '-ldflags', linkerFlags, '-o', 'crasher', crasherPath('runtimes/panics.go')];
  execFileSync('go', args, { cwd: folder, env });
  return { folder, program: join(folder, 'crasher') };
}

describe.skipIf(lacks('kernel cores', 'go')).each(['', '-s -w'])('Go, linked with "%s"', (flags) => {
  const program = lazy(() => built(flags));

  test.each([
    ['index', 'abort'],
    ['nil', 'null-dereference'],
    ['error', 'abort'],
    ['unlock', 'abort'],
  ])('%s: what the runtime printed, and no fault that it recovered from', (name, expected) => {
    const { kind, summary, alone, printed } = died(program(), { args: [name], env: ['GOTRACEBACK=crash'] });
    const [, sort, message] = /^(panic|fatal error): (.*)/m.exec(printed);
    expect([kind, alone.kind]).toEqual([expected, expected]);
    expect(summary).toContain(`"${message}"`);
    expect(alone.summary).toContain(sort === 'panic' ? 'Go panic' : message);
    expect(summary + alone.summary).not.toContain('runtime.raise');
    if (sort === 'panic' && flags === '') expect(summary).toContain(`in \`${/^main\.\w+/m.exec(printed)}\``);
  });
});
