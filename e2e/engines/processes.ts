import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as pause } from 'node:timers/promises';

/** Programs that have `home` as their home, and end together with all that they started. */
export function processesIn(home) {
  const started = [];
  const running = () =>
    started.filter(({ pid, exitCode, signalCode }) => pid && exitCode === null && signalCode === null);
  // A test that times out does not get to stop them.
  process.once('exit', () => {
    for (const { pid } of running()) process.kill(-pid);
  });
  return {
    start(command, args, more = {}) {
      const env = { PATH: process.env.PATH, LANG: 'C.UTF-8', HOME: home, TMPDIR: home, ...more };
      started.unshift(spawn(command, args, { env, cwd: home, detached: true, stdio: ['ignore', 'pipe', 'ignore'] }));
      started[0].stdout.resume();
      return started[0];
    },
    async stop() {
      for (const child of running()) {
        process.kill(-child.pid);
        await once(child, 'exit');
      }
    },
  };
}

/** Tries until it no longer throws, or `child` has ended. */
export async function whenReady(child, attempt) {
  for (;;) {
    try {
      return await attempt();
    } catch (cause) {
      if (child.exitCode !== null || child.signalCode !== null) throw new Error(`${child.spawnfile} ended.`, { cause });
      await pause(100);
    }
  }
}
