import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openLocalCore } from '../../node/local-core';
import { run, scratchFolder } from '../../testing/crash';
import { gdbFrames } from '../../testing/gdb';
import { lacks } from '../../testing/needs';
import { backtrace } from '../../unwind/backtrace';
import { evaluate } from '../../values/expressions';
import { processScope } from '../../values/scope';

const COUNT = 600;

// Whether a signature can be misread as an entry with code depends on the hash, so it takes hundreds.
test.skipIf(lacks('kernel cores', 'clang-16', 'gdb-multiarch'))(
  'DWARF 5’s type units, among the others, hold types and no code',
  () => {
    const [folder, numbers] = [scratchFolder(), Array.from({ length: COUNT }, (_, index) => index + 1)];
    const types = numbers.map((n) => `struct T${n} { char text[${n}]; int get() { return text[0]; } } v${n};`);
    const sum = numbers.map((n) => `v${n}.get()`).join(' + ');
    writeFileSync(
      join(folder, 'first.cc'),
      `${types.join('\n')}\nint boom(int *p);\nint main() { return boom(0) + ${sum}; }`,
    );
    writeFileSync(join(folder, 'second.cc'), 'int boom(int *p) {\n  return *(volatile int *)p + 1;\n}');
    execFileSync('clang++-16', ['-gdwarf-5', '-fdebug-types-section', '-o', 'crasher', 'first.cc', 'second.cc'], {
      cwd: folder,
    });
    const crashed = run({ folder, program: join(folder, 'crasher') });
    const core = openLocalCore(crashed.path);
    const ours = backtrace(core, core.threads[0]).frames.map(({ place }) => [
      place.function.replace(/\(.*/, ''),
      place.line,
    ]);
    const theirs = Object.values(gdbFrames(crashed))[0].map(({ function: name, line }) => [name, line]);
    expect(ours.slice(0, 2)).toEqual(theirs.slice(0, 2));
    expect(numbers.map((n) => Number(evaluate(`sizeof(v${n})`, processScope(core)).integer()))).toEqual(numbers);
  },
);
