// Measures what a core's size costs the page: the time from a drop to the Summary, and the tab's memory.
// Needs x86-64 Linux with kernel.core_pattern=core, gcc, zstd, and 5 GB of memory and 10 GB of disk.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from '@playwright/test';
import { launchOptions } from './chromium.mjs';
import { ROOT } from './setup.mjs';

const RUNS = 9;
const HOG = `#include <stdlib.h>
#include <string.h>
int main(int argc, char **argv) {
  size_t size = atol(argv[1]) << 20;
  long *heap = memset(malloc(size), 'x', size);
  for (size_t at = 0; at < size / 8; at += 512) heap[at] = at; // No page is like another.
  return *(volatile int *)0;
}`;

function makeCore(folder, mebibytes) {
  spawnSync('sh', ['-c', `ulimit -c unlimited; exec ./hog ${mebibytes}`], { cwd: folder });
  const path = join(folder, `${mebibytes}.core`);
  renameSync(join(folder, 'core'), path);
  return path;
}

/** Timed in the page, from the change event to the Summary's appearing. */
async function timeToSummary(page, path) {
  await page.goto(pathToFileURL(join(ROOT, 'dist/coreloupe.html')).href);
  await page.waitForTimeout(500);
  await page.evaluate(() => {
    let start;
    addEventListener('change', () => (start ??= performance.now()), true);
    globalThis.elapsed = new Promise((resolve) => {
      const check = () => document.querySelector('[aria-label=Summary]') && resolve(performance.now() - start);
      new MutationObserver(check).observe(document.body, { childList: true, subtree: true });
    });
  });
  await page.locator('input[type=file]').first().setInputFiles(path);
  return page.evaluate(() => globalThis.elapsed);
}

async function tabMemory(browser) {
  const { processInfo } = await (await browser.newBrowserCDPSession()).send('SystemInfo.getProcessInfo');
  const statuses = processInfo
    .filter(({ type }) => type === 'renderer')
    .map(({ id }) => readFileSync(`/proc/${id}/status`, 'utf8'));
  const largest = (key) =>
    Math.max(...statuses.map((status) => Number(new RegExp(`${key}:\\s*(\\d+)`).exec(status)[1]) * 1024));
  // The first is what Chromium's task manager shows. The second adds the browser's own code, which all tabs share.
  return { own: largest('RssAnon'), peakResident: largest('VmHWM') };
}

/** In a profile on disk: a private one keeps blobs in memory, and has no room for this. */
async function unpacking(folder, path) {
  execFileSync('zstd', ['-q', '--rm', path]);
  const context = await chromium.launchPersistentContext(join(folder, 'profile'), launchOptions());
  const page = await context.newPage();
  const time = await timeToSummary(page, `${path}.zst`);
  if (/cut off|does not fit/.test(await page.locator('[aria-label=Summary]').textContent()))
    throw new Error('It was not unpacked whole.');
  const memory = await tabMemory(context.browser());
  await context.close();
  const start = performance.now();
  execFileSync('zstd', ['-qd', `${path}.zst`]);
  return { ...memory, time, peerTime: performance.now() - start };
}

/** Drags Hex's scrollbar over the whole file, and gives the memory of the tab's process. */
async function memoryAfterScroll(path) {
  const browser = await chromium.launch(launchOptions());
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  await timeToSummary(page, path);
  const { x, y, height } = await page.locator('[aria-label=Hex] .scrollbar').boundingBox();
  await page.mouse.move(x + 5, y + 5);
  await page.mouse.down();
  await page.mouse.move(x + 5, y + height, { steps: 300 });
  await page.mouse.up();
  const memory = await tabMemory(browser);
  await browser.close();
  return memory;
}

const megabytes = (bytes) => `${(bytes / 1e6).toFixed(0)} MB`;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const folder = mkdtempSync(join(tmpdir(), 'coreloupe-bench-'));
try {
  writeFileSync(join(folder, 'hog.c'), HOG);
  execFileSync('gcc', ['-o', 'hog', 'hog.c'], { cwd: folder });
  const cores = [1, 4500].map((mebibytes) => ({ path: makeCore(folder, mebibytes), times: [] }));

  const browser = await chromium.launch(launchOptions());
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  for (let run = 0; run < RUNS; run++) for (const { path, times } of cores) times.push(await timeToSummary(page, path));
  await browser.close();

  for (const core of cores) {
    Object.assign(core, await memoryAfterScroll(core.path));

    console.log(
      `${megabytes(statSync(core.path).size)} core: Summary in ${median(core.times).toFixed(0)} ms, tab ${megabytes(core.own)} (peak resident ${megabytes(core.peakResident)})`,
    );
  }
  const [small, large] = cores;
  console.log(
    `large / small: time ${(median(large.times) / median(small.times)).toFixed(2)}, memory ${(large.own / small.own).toFixed(2)}`,
  );
  const { time, peerTime, peakResident } = await unpacking(folder, large.path);
  console.log(
    `the large core as .zst: ${(time / peerTime).toFixed(1)} × zstd -d, ${(time / 1000).toFixed(0)} s, tab's peak resident ${megabytes(peakResident)}`,
  );
} finally {
  rmSync(folder, { recursive: true });
}
