import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from '../scripts/setup.mjs';

export const COMMAND = join(ROOT, 'dist/cli/coreloupe.js');
const [MOST_RUNS, FEWEST_RUNS, ENOUGH_MS] = [11, 3, 8000];

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const megabytes = (bytes) => `${(bytes / 1e6).toFixed(0)} MB`;
export const duration = (ms) => (ms < 1000 ? `${ms.toFixed(0)} ms` : `${(ms / 1000).toFixed(1)} s`);

export function outputOf([program, ...args]) {
  // Each of these has a program do work at its start that no core asks for.
  const env = { ...process.env, DEBUGINFOD_URLS: '', NODE_EXTRA_CA_CERTS: undefined, NODE_OPTIONS: undefined };
  const { stdout, stderr, error } = spawnSync(program, args, { encoding: 'utf8', maxBuffer: 1 << 30, env });
  if (error) throw error;
  return { stdout, stderr };
}

/** A whole process, from its start to its end. */
export function timed(call) {
  return () => {
    const start = performance.now();
    outputOf(call);
    return performance.now() - start;
  };
}

/** The median of each. They take turns, so that a busy moment falls on all alike. */
export async function medians(runners) {
  const times = Object.fromEntries(Object.keys(runners).map((name) => [name, []]));
  for (let turn = 0; turn < MOST_RUNS; turn++) {
    for (const [name, run] of Object.entries(runners)) {
      if (turn < FEWEST_RUNS || turn * median(times[name]) < ENOUGH_MS) times[name].push(await run());
    }
  }
  return Object.fromEntries(Object.entries(times).map(([name, each]) => [name, median(each)]));
}

export const ours = (...args) => [process.execPath, COMMAND, ...args];

export function statusBytes(status, key) {
  return Number(new RegExp(`${key}:\\s*(\\d+)`).exec(status)[1]) * 1024;
}

/** The command's peak resident size. */
export function peakMemory(...args) {
  const atExit = 'import fs from "fs"; process.on("exit", () => fs.writeSync(2, fs.readFileSync("/proc/self/status")))';
  return statusBytes(
    outputOf([process.execPath, '--import', `data:text/javascript,${atExit}`, COMMAND, ...args]).stderr,
    'VmHWM',
  );
}

/** A row of the table. `limit` is the most that `value` may be, or with `isFloor` the least. */
export function row(work, measured, { value, unit, limit, isFloor = false }) {
  const shown = (number) => `${Number(number.toPrecision(number < 10 ? 2 : 3))} ${unit}`;
  const verdict =
    limit === undefined
      ? ''
      : `${isFloor ? '≥' : '≤'} ${limit}: ${(isFloor ? value >= limit : value <= limit) ? 'holds' : '**misses**'}`;
  console.log(`| ${work} | ${measured} | ${shown(value)} | ${verdict} |`);
}

export const listed = (times) =>
  Object.entries(times)
    .map(([name, ms]) => `${name} ${duration(ms)}`)
    .join(', ');

export const rateRow = (work, times) =>
  row(work, listed(times), {
    value: times['bare read'] / times.ours,
    unit: "× the read's rate",
    limit: 0.8,
    isFloor: true,
  });
