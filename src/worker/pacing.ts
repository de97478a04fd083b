import type { Progress } from '../bytes/archives';
import type { Spill } from '../bytes/unpack/spill';
import type { Work } from '../engine/host';

const REPORT_EVERY_MS = 100;

/** Runs the engine's work, and pauses now and then. Cancelling is ending the worker. */
export async function paced<T>(work: Work<T>, spill: Spill, onProgress: (progress: Progress) => void): Promise<T> {
  for (let step = work.next(), reportedAt = 0; ; step = work.next()) {
    if (step.done) return step.value;
    if (performance.now() - reportedAt < REPORT_EVERY_MS) continue;
    onProgress(step.value);
    // Lets the browser send the message, and free what it has been handed.
    await new Promise((resolve) => setTimeout(resolve));
    await spill.settled?.();
    reportedAt = performance.now();
  }
}
