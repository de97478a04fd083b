/** Servers that a test starts for itself, on a Unix socket in a folder of its own. */
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, chownSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { scratchFolder } from './crash';

export const installed = (name) => execFileSync('sh', ['-c', 'command -v "$0"', name], { encoding: 'utf8' }).trim();

const POSTGRES = '/usr/lib/postgresql';
/** Debian keeps these programs off the path. */
export const postgresTool = (name) =>
  join(POSTGRES, existsSync(POSTGRES) ? readdirSync(POSTGRES).at(-1) : '', 'bin', name);

export async function until(what, find) {
  for (let tries = 0; tries < 1200; tries++) {
    const found = find();
    if (found) return found;
    await setTimeout(50);
  }
  throw new Error(`Gave up waiting for ${what}.`);
}

/** PostgreSQL refuses to run as root. */
export function folderForNobody() {
  const folder = scratchFolder();
  if (process.getuid() !== 0) return { folder, user: {} };
  const user = { uid: 65534, gid: 65534 };
  chmodSync(dirname(folder), 0o711);
  chownSync(folder, user.uid, user.gid);
  return { folder, user };
}

/** Starts a server that logs to a file, has `provoke` make one of its processes die, and stops what is left. */
export async function crashServer({ folder, program, args, env = [], user, isReady, provoke, hasDied }) {
  const script = 'ulimit -c unlimited; echo 0x31 >/proc/self/coredump_filter; exec env -i "$@" >>log 2>&1';
  const server = spawn('sh', ['-c', script, 'server', ...env, program, ...args], {
    cwd: folder,
    stdio: 'ignore',
    ...user,
  });
  const ended = once(server, 'exit');
  const log = () => (existsSync(join(folder, 'log')) ? readFileSync(join(folder, 'log'), 'utf8') : '');
  try {
    await until(`${program} to start`, () => isReady.test(log()));
    await provoke({ pid: server.pid, log: log() });
    await until(`${program} to die`, () => (hasDied ? hasDied.test(log()) : server.signalCode));
  } finally {
    server.kill();
    await ended;
  }
  const name = readdirSync(folder, { recursive: true }).find((file) => /(^|\/)core(\.\d+)?$/.test(file));
  if (!name) throw new Error(`${program} left no core:\n${log()}`);
  return { folder, program, path: join(folder, name), log: log() };
}

/** The client's own failure is expected, since the server dies under it. */
export const ask = (client, ...args) => spawnSync(client, args, { encoding: 'utf8', timeout: 60_000 }).stdout;
