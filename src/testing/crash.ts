import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const PRELUDE = ['assert', 'fcntl', 'pthread', 'signal', 'stdio', 'stdlib', 'string', 'sys/mman', 'unistd']
  .map((header) => `#include <${header}.h>\n`)
  .join('');

export function scratchFolder() {
  return realpathSync(mkdtempSync(join(process.env.CORELOUPE_SCRATCH ?? tmpdir(), 'coreloupe-')));
}

export function compile(source, { compiler = 'gcc', flags = [] } = {}) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'crasher.c'), `#define _GNU_SOURCE\n${PRELUDE}${source}`);
  execFileSync(compiler, ['-w', '-O1', '-pthread', '-o', 'crasher', 'crasher.c', ...flags], { cwd: folder });
  return { folder, program: join(folder, 'crasher') };
}

export const crasherPath = (name) => fileURLToPath(new URL(`crashers/${name}`, import.meta.url));

/** Builds one of the programs in crashers/. */
export function build(name, compiler, flags, folder = scratchFolder(), output = 'crasher') {
  execFileSync(compiler, ['-o', output, crasherPath(name), ...flags], { cwd: folder });
  return { folder, program: join(folder, output) };
}

/** Runs a program until it dies, and gives the core that the kernel, or QEMU, wrote. */
export function run({ folder, program }, { args = [], env = [], emulator = [], launcher = [], setUp = ':' } = {}) {
  // QEMU dumps itself after its guest, and a limit keeps that small.
  const script = `ulimit -c ${emulator.length > 0 ? 40000 : 'unlimited'}; ${setUp}; exec env -i "$@"`;
  const { stdout, pid } = spawnSync(
    'bash',
    ['-c', script, 'crash', ...env, ...launcher, ...emulator, './crasher', ...args],
    {
      cwd: folder,
      encoding: 'utf8',
      timeout: 60_000,
      killSignal: 'SIGKILL',
    },
  );
  const written = readdirSync(folder).filter((file) => /^(qemu_|core)/.test(file));
  const name = written.find((file) => file.startsWith(emulator.length > 0 ? 'qemu_' : 'core'));
  if (!name) throw new Error('The program left no core.');
  const path = join(folder, `${pid}.core`);
  renameSync(join(folder, name), path);
  for (const file of written) rmSync(join(folder, file), { force: true });
  return { folder, program, path, output: stdout, pid };
}

/** Builds a C program from its text, and runs it until it dies. */
export function crash(source, options = {}) {
  return run(compile(source, options), options);
}
