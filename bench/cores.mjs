/** Has the kernel write the cores. With $BENCH_CORES naming a folder, they are kept there and used again. */
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../scripts/setup.mjs';

export const NEEDLE = 'needle-in-the-heap';
const FRAME_SIZE = 112;

export const FOLDER = process.env.BENCH_CORES ?? mkdtempSync(join(tmpdir(), 'coreloupe-bench-'));
mkdirSync(FOLDER, { recursive: true });
if (!process.env.BENCH_CORES)
  process.on('exit', () => rmSync(FOLDER, { recursive: true })).on('SIGINT', () => process.exit(130));

function made(name, make) {
  const path = join(FOLDER, name);
  if (!existsSync(path)) make(path);
  return path;
}

function dumped(name, call, stackSize = 8192) {
  const core = made(`${name}.core`, (path) => {
    spawnSync('sh', ['-c', `ulimit -c unlimited; ulimit -s ${stackSize}; exec env -i "$@"`, 'sh', ...call], {
      cwd: FOLDER,
    });
    if (!existsSync(join(FOLDER, 'core'))) throw new Error('No core was written. Set kernel.core_pattern to "core".');
    renameSync(join(FOLDER, 'core'), path);
  });
  return { core, program: call[0] };
}

export function crashOf(work, amount) {
  const program = made('crasher', (path) =>
    execFileSync('gcc', ['-w', '-O1', '-g', '-pthread', '-o', path, join(ROOT, 'bench/crasher.c')]),
  );
  return dumped(
    `${work}-${amount}`,
    [program, work, String(amount)],
    work === 'frames' ? Math.round((amount * FRAME_SIZE) / 1024) : undefined,
  );
}

export const smallCrash = () => crashOf('heap', 1);
export const largeCrash = () => crashOf('heap', 4000);
/** Killed while it waits, since GDB cannot unwind through JavaScript's frames. */
export const nodeCrash = () =>
  dumped('node', [
    process.execPath,
    '-e',
    'child_process.exec("/bin/sleep 1; kill -SEGV " + process.pid); setTimeout(() => {}, 9999)',
  ]);

export const compressed = (core) =>
  made(`${core.split('/').pop()}.zst`, (path) => execFileSync('zstd', ['-q', core, '-o', path]));
