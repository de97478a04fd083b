// What a fresh clone needs before anything else can run. Plain JavaScript, as nothing is installed yet.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** Runs npm in the project, and ends this process if it fails. */
export function npm(...args) {
  const [command, ...prefix] = process.env.npm_execpath ? [process.execPath, process.env.npm_execpath] : ['npm'];
  const { status } = spawnSync(command, [...prefix, ...args], { cwd: ROOT, stdio: ['inherit', 2, 'inherit'] });
  if (status !== 0) process.exit(status ?? 1);
}

function modified(path) {
  return statSync(`${ROOT}/${path}`, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

export function installAndBuild() {
  if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
    npm('ci', '--include=dev', '--global=false', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error');
  }
  npm('run', '--silent', 'build');
}
