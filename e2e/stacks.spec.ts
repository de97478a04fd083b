import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { crash, run, scratchFolder } from '../src/testing/crash';
import { lacks } from '../src/testing/needs';
import { expectNoViolation } from './axe';
import { test } from './viewer';

test.skip(lacks('kernel cores', 'gcc', 'g++'));

test.use({ permissions: ['clipboard-read', 'clipboard-write'] });

const THROUGH_LIBRARY = `#include <functional>
#include <map>
#include <string>
template <class Key> struct Ledger {
  int settle(int *rate, int retry) { return *rate + retry; }
};
int main() {
  std::function<int()> job = [] { return Ledger<std::map<std::string, std::string>>().settle(nullptr, 2); };
  return job();
}`;

const POOL = `pthread_barrier_t ready;
void wait_for_work(void) { pthread_barrier_wait(&ready); for (;;) pause(); }
void *worker(void *none) { wait_for_work(); }
void *flusher(void *none) { printf("%d", gettid()); fflush(stdout); wait_for_work(); }
void *failer(void *none) { pthread_barrier_wait(&ready); sleep(1); abort(); }
int main() {
  pthread_t thread;
  pthread_attr_t small;
  pthread_attr_init(&small);
  pthread_attr_setstacksize(&small, 1 << 17);
  pthread_barrier_init(&ready, 0, 63);
  for (int n = 0; n < 60; n++) pthread_create(&thread, &small, worker, 0);
  pthread_create(&thread, &small, flusher, 0);
  pthread_create(&thread, &small, failer, 0);
  wait_for_work();
}`;

test('names are short, library frames fold, and the line stays in sight on a phone', async ({ viewer, page }) => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'ledger.cc'), THROUGH_LIBRARY);
  execFileSync('g++', ['-g', '-o', 'crasher', 'ledger.cc'], { cwd: folder });
  const { path, program } = run({ folder, program: join(folder, 'crasher') });
  await viewer.drop(path, program);
  const rows = viewer.pane('Backtrace').getByRole('treeitem');
  await expect(rows).toHaveText([
    /^0Ledger::settle\(rate=0x0, retry=2\)ledger.cc:5$/,
    '1{lambda}ledger.cc:8',
    '4 frames in the C++ library',
    /^6main.*ledger.cc:9$/,
    /^3 frames in libc/,
  ]);
  await expect(rows.first().getByTitle(/^Ledger<std::map<.*>::settle\(int\*, int\)/)).toBeVisible();
  await rows.first().getByText('::settle').click();
  await page.keyboard.press('Control+c');
  await expect.poll(() => viewer.clipboard()).toMatch(/^Ledger<std::map<.* at ledger.cc:5/);

  const selected = viewer.pane('Backtrace').getByRole('treeitem', { selected: true });
  for (const [key, text] of [
    ['ArrowDown', /^1/],
    ['ArrowDown', /^4 frames/],
    ['ArrowDown', /^6main/],
    ['ArrowUp', /^4 frames/],
  ]) {
    await page.keyboard.press(key);
    await expect(selected).toHaveText(text);
  }
  await page.keyboard.press('ArrowRight');
  await expect(rows.nth(3)).toHaveText(/^2std::__invoke_impl\(/);
  await page.keyboard.press('ArrowLeft');
  await expect(rows).toHaveCount(5);

  await page.setViewportSize({ width: 390, height: 760 });
  await expect(viewer.pane('Summary').getByRole('link', { name: 'ledger.cc:5' })).toBeInViewport({ ratio: 1 });
});

test('Threads lists equal stacks once, the rare ones first, and finds a thread', async ({ viewer, page }) => {
  const { path, program, pid, output: flusher } = crash(POOL, { flags: ['-O0', '-g', '-static'] });
  await viewer.drop(path, program);
  await expect(viewer.pane('Backtrace').locator('option')).toHaveCount(5);
  await page.getByLabel('Thread', { exact: true }).selectOption({ label: 'All 63 threads…' });
  const groups = page.getByRole('tree', { name: 'Groups of equal stacks' }).getByRole('treeitem');
  await expect(groups).toHaveText([
    /^1failer.*in abort.*crashed$/,
    new RegExp(`^1wait_for_work ← main.*pause${pid} \\(main\\)$`),
    new RegExp(`^1wait_for_work ← flusher.*${flusher}$`),
    /^60wait_for_work ← worker.* and 57 more$/,
  ]);
  await expectNoViolation(page);

  const filter = page.getByRole('searchbox', { name: 'Filter threads' });
  await filter.fill('WORKER');
  await expect(viewer.pane('Threads')).toContainText('60 of 63 threads in 1 group');
  await filter.fill(flusher);
  await groups.filter({ hasText: 'flusher' }).click();
  await expect(groups).toHaveCount(1);
  await expect(viewer.pane('Backtrace').getByRole('treeitem', { selected: true })).toContainText('wait_for_work');
  await page.keyboard.press('Enter');
  await expect(page.getByRole('tab', { name: 'Crash' })).toHaveAttribute('aria-selected', 'true');
  await expect(viewer.row('Backtrace', 'flusher')).toBeVisible();

  await page.getByLabel('Thread', { exact: true }).selectOption('0');
  await expect(viewer.row('Backtrace', /frames in the C library/)).toHaveAttribute('aria-expanded', 'false');
  // These keys lead to a thread's frame 0, which is in the fold.
  await page.keyboard.press(']');
  await page.keyboard.press('[');
  await expect(viewer.row('Backtrace', /frames in the C library/)).toHaveAttribute('aria-expanded', 'true');

  await viewer.pick('Export', 'Copy report');
  await expect.poll(() => viewer.clipboard()).toMatch(/60 threads with this stack: (\d+, ){7}\d+ and 52 more\n/);
  expect(await viewer.clipboard()).not.toMatch(/--(exe|env)/);
});
