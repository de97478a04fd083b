import { expect, test } from 'vitest';
import { bytesOf, elfCore } from '../testing/build';
import { open } from '../testing/cores';
import { backtrace } from './backtrace';
import { frameBudget } from './frame-budget';

/** Threads that all claim one chain of frame pointers. */
function threadsOnOneStack(count, depth) {
  const [code, stack] = [0x40_0000, 0x7000_0000];
  const data = Buffer.alloc(16 * depth);
  for (let at = 0; at + 16 < data.length; at += 16) {
    data.writeUInt32LE(stack + at + 16, at);
    data.writeUInt32LE(code + 0x100, at + 8);
  }
  const status = (id) =>
    bytesOf(336, true, [
      [32, 4, id],
      [112 + 4 * 8, 8, stack],
      [112 + 16 * 8, 8, code + 0x200],
      [112 + 19 * 8, 8, stack],
    ]);
  const notes = Array.from({ length: count }, (_, index) => ['CORE', 1, status(index + 1)]);
  const loads = [
    { address: code, size: 4096, flags: 5 },
    { address: stack, data },
  ];
  return open(elfCore({ machine: 62, notes, loads }));
}

test('a deep stack is walked once, however many threads are asked for in between', () => {
  const core = threadsOnOneStack(6, 10_100);
  const [first] = core.threads.map((thread) => backtrace(core, thread));
  expect(first.frames.length).toBeGreaterThan(10_000);
  expect(backtrace(core, core.threads[0]) === first).toBe(true);
});

test('what earlier threads take of the shared frames is lost to later ones, whether or not they were asked for', () => {
  const core = threadsOnOneStack(100, 1500);
  const [first, second, third, fourth] = core.threads;
  const budget = frameBudget(core);
  // Each has 1,000 of its own. The first leaves 700 of the million, of which the second takes 500.
  budget.spend(first, 1_000_300);
  expect([1199, 1200].map((depth) => budget.allows(third, depth))).toEqual([true, false]);
  expect([999, 1000].map((depth) => budget.allows(fourth, depth))).toEqual([true, false]);
  expect(budget.allows(second, 1499)).toBe(true);
});
