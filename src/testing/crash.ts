import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, realpathSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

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

/** Builds a C program, runs it until it dies, and gives the core that the kernel, or QEMU, wrote. */
export function crash(source, { args = [], env = [], emulator = [], ...build } = {}) {
  const { folder, program } = compile(source, build);
  // QEMU dumps itself after its guest, and a limit keeps that small.
  const script = `ulimit -c ${emulator.length > 0 ? 40000 : 'unlimited'}; exec env -i "$@"`;
  const { stdout, pid } = spawnSync('bash', ['-c', script, 'crash', ...env, ...emulator, './crasher', ...args], {
    cwd: folder,
    encoding: 'utf8',
  });
  const name = readdirSync(folder).find((file) => file.startsWith(emulator.length > 0 ? 'qemu_' : 'core'));
  if (!name) throw new Error('The program left no core.');
  return { folder, program, path: join(folder, name), output: stdout, pid };
}
