import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const SHARED = join(ROOT, '..', 'shared');

function kernelWritesCores() {
  const pattern = '/proc/sys/kernel/core_pattern';
  const isPlain = existsSync(pattern) && readFileSync(pattern, 'utf8').trim() === 'core';
  return isPlain && process.arch === 'x64' && spawnSync('sh', ['-c', 'ulimit -c unlimited']).status === 0;
}

function isPresent(need) {
  if (need === 'shared') return existsSync(SHARED);
  if (need === 'kernel cores') return kernelWritesCores();
  return spawnSync('sh', ['-c', 'command -v "$0"', need]).status === 0;
}

/** Whether tests must be skipped for want of programs, `shared` or `kernel cores`. In CI that is a failure. */
export function lacks(...needs) {
  const missing = needs.filter((need) => !isPresent(need));
  if (missing.length === 0) return false;
  if (process.env.CI === 'true') throw new Error(`These tests need: ${missing.join(', ')}.`);
  console.warn(`Skipping tests that need: ${missing.join(', ')}.`);
  return true;
}
