// Runs the property tests with fresh seeds for a number of minutes: npm run fuzz -- 20
import { spawnSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from './setup.mjs';

const SCALE = 3;
/** Several times what a round takes, so a round that reaches it has hung. */
const ROUND_LIMIT_MS = 20 * 60_000;

const minutes = Number(process.argv[2] ?? 20);
if (!(minutes > 0)) throw new Error('Give a number of minutes.');
const folder = mkdtempSync(join(tmpdir(), 'coreloupe-fuzz-'));
const trail = join(folder, 'last-case');
const failed = [];
let rounds = 0;

for (const start = Date.now(); Date.now() - start < minutes * 60_000; rounds++) {
  const seed = randomInt(2 ** 31);
  const settings = `FUZZ_SEED=${seed} FUZZ_SCALE=${SCALE}`;
  console.log(`Round ${rounds + 1}: ${settings} npx vitest run src/fuzz`);
  const vitest = [
    'node_modules/vitest/vitest.mjs',
    'run',
    'src/fuzz',
    '--reporter=dot',
    '--pool=threads',
    `--testTimeout=${ROUND_LIMIT_MS}`,
  ];
  const { status, error } = spawnSync(process.execPath, vitest, {
    cwd: ROOT,
    stdio: 'inherit',
    timeout: ROUND_LIMIT_MS,
    killSignal: 'SIGKILL',
    env: { ...process.env, FUZZ_SEED: seed, FUZZ_SCALE: SCALE, FUZZ_TRAIL: trail },
  });
  if (error) console.log(`It hung on: ${readFileSync(trail, 'utf8')}`);
  if (status !== 0) failed.push(settings);
}

rmSync(folder, { recursive: true });
console.log([`${rounds - failed.length} passed, ${failed.length} failed`, ...failed].join('\n'));
process.exitCode = failed.length > 0 ? 1 : 0;
