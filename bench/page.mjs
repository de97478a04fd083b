/** The page, in headless Chromium. */
import { strict as assert } from 'node:assert';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { chromium } from '@playwright/test';
import { launchOptions } from '../scripts/chromium.mjs';
import { ROOT } from '../scripts/setup.mjs';
import { compressed, crashOf, FOLDER, largeCrash, NEEDLE, smallCrash } from './cores.mjs';
import { listed, medians, megabytes, rateRow, row, statusBytes, timed } from './measure.mjs';
import { gdbCall } from './peers.mjs';

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml' };
const LONG = { timeout: 600_000 };

/** A static host that gzips text, as most do, and a browser with a profile on disk, as a user has. */
async function withPage(use) {
  const sent = new Map();
  const server = createServer(({ url }, response) => {
    const path = join(ROOT, 'dist', url === '/' ? 'index.html' : url);
    const type = TYPES[extname(path)];
    const body = type ? gzipSync(readFileSync(path)) : readFileSync(path);
    sent.set(path, body.length);
    response.writeHead(200, type && { 'Content-Type': type, 'Content-Encoding': 'gzip' }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const profile = join(FOLDER, 'profile');
  const context = await chromium.launchPersistentContext(profile, {
    ...launchOptions(),
    viewport: { width: 1440, height: 900 },
  });
  const page = context.pages()[0];
  async function visit() {
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
    await page.getByRole('button', { name: 'Choose files' }).waitFor();
    await page.waitForTimeout(1000);
  }
  try {
    await use({ page, visit, sent });
  } finally {
    await context.close();
    server.close().closeAllConnections();
    rmSync(profile, { recursive: true, force: true });
  }
}

/** Timed in the page, from the event that `start` causes until an element has this text. */
async function timeUntil(page, event, start, selector, text) {
  await page.evaluate(
    ([event, selector, text]) => {
      let began;
      addEventListener(event, () => (began ??= performance.now()), true);
      globalThis.elapsed = new Promise((resolve) => {
        const observer = new MutationObserver(() => {
          if (began === undefined || !document.querySelector(selector)?.textContent.includes(text)) return;
          observer.disconnect();
          resolve(performance.now() - began);
        });
        observer.observe(document.body, { childList: true, subtree: true, attributes: true, characterData: true });
      });
    },
    [event, selector, text],
  );
  await start();
  return page.evaluate(() => globalThis.elapsed);
}

/** Until Summary names the function and the line. */
async function timeToSummary({ page, visit }, { core, program }, text = 'in fail, crasher.c') {
  await visit();
  const pick = () => page.locator('input[type=file]').first().setInputFiles([core, program], LONG);
  return timeUntil(page, 'change', pick, '[aria-label=Summary]', text);
}

/** `own` is what Chromium's task manager shows. The peak adds the browser's own code, which all tabs share. */
async function tabMemory(page) {
  const { processInfo } = await (await page.context().browser().newBrowserCDPSession()).send(
    'SystemInfo.getProcessInfo',
  );
  const statuses = processInfo
    .filter(({ type }) => type === 'renderer')
    .map(({ id }) => readFileSync(`/proc/${id}/status`, 'utf8'));
  const largest = (key) => Math.max(...statuses.map((status) => statusBytes(status, key)));
  return { own: largest('RssAnon'), peak: largest('VmHWM') };
}

export const drop = () =>
  withPage(async (tab) => {
    const [large, small] = [largeCrash(), smallCrash()];
    await tab.visit();
    await tab.page.evaluate(() => navigator.serviceWorker.ready.then(() => undefined));
    const times = await medians({
      '4 GB': () => timeToSummary(tab, large),
      small: () => timeToSummary(tab, small),
      "GDB's bt": timed(gdbCall(large, 'bt')),
    });
    row('The page, from a 4 GB core to its Summary', listed(times), {
      value: times['4 GB'] / times["GDB's bt"],
      unit: '× GDB',
      limit: 0.75,
    });
    row('The same', '', { value: times['4 GB'] / times.small, unit: '× a small core', limit: 1.5 });
  });

function bareRead() {
  const code = `onmessage = async ({ data: file }) => {
    const start = performance.now(), reader = (self.uncollected = file.stream().getReader({ mode: 'byob' }));
    for (let value = new Uint8Array(1 << 21), left = file.size; left > 0; left -= value.length)
      ({ value } = await reader.read(new Uint8Array(value.buffer)));
    postMessage(performance.now() - start);
  }`;
  const worker = new Worker(URL.createObjectURL(new Blob([code])));
  worker.postMessage(globalThis.picked);
  return new Promise((resolve) => worker.addEventListener('message', ({ data }) => resolve(data))).finally(() =>
    worker.terminate(),
  );
}

export const find = () =>
  withPage(async (tab) => {
    const { page } = tab;
    await page.addInitScript(() =>
      addEventListener('change', ({ target }) => (globalThis.picked ??= target.files?.[0]), true),
    );
    await timeToSummary(tab, largeCrash());
    await page.getByRole('tab', { name: 'File', exact: true }).click();
    await page.getByRole('tab', { name: 'Search' }).click();
    await page.getByRole('searchbox', { name: 'Search for' }).fill(NEEDLE);
    async function search() {
      const time = await timeUntil(
        page,
        'submit',
        () => page.keyboard.press('Enter'),
        '.search-bar [aria-busy=false]',
        'hit',
      );
      await page
        .getByRole('row')
        .filter({ hasText: new RegExp(`anonymous.*${NEEDLE}`) })
        .waitFor();
      return time;
    }
    await search();
    const { own, peak } = await tabMemory(page);
    const times = await medians({ ours: search, 'bare read': () => page.evaluate(bareRead) });
    rateRow('The page, searching 4 GB', times);
    row("The tab's memory after that", `peak resident ${megabytes(peak)}`, {
      value: own / 1e6,
      unit: 'MB',
      limit: 300,
    });
  });

/** Every frame of the page is timed, since the browser reports a task only once it is over 50 ms. */
async function longestTask(page, act) {
  const browser = page.context().browser();
  await browser.startTracing(page, { categories: ['disabled-by-default-devtools.timeline'] });
  await act();
  const { traceEvents } = JSON.parse(await browser.stopTracing());
  const mainThreads = new Set(traceEvents.filter(({ args }) => args?.name === 'CrRendererMain').map(({ tid }) => tid));
  const tasks = traceEvents.filter(({ name, tid, dur }) => name === 'RunTask' && mainThreads.has(tid) && dur);
  assert(tasks.length > 100);
  const longest = (key) => tasks.reduce((most, task) => Math.max(most, task[key] ?? 0), 0) / 1000;
  return [
    `${tasks.length} tasks; ${longest('tdur').toFixed(0)} ms of CPU at most`,
    { value: longest('dur'), unit: 'ms, the longest', limit: 50 },
  ];
}

export const scroll = () =>
  withPage(async (tab) => {
    const { page } = tab;
    await timeToSummary(tab, largeCrash());
    await page.getByRole('tab', { name: 'File', exact: true }).click();
    await page.waitForTimeout(1000);
    const { x, y, height } = await page.locator('[aria-label=Hex] .scrollbar').boundingBox();
    const scrolling = await longestTask(page, async () => {
      await page.mouse.move(x + 5, y + 5);
      await page.mouse.down();
      await page.mouse.move(x + 5, y + height / 2, { steps: 200 });
      await page.mouse.up();
      await page.mouse.move(x - 200, y + 50);
      for (let turn = 0; turn < 100; turn++) await page.mouse.wheel(0, 120);
    });
    row('Scrolling Hex over 4 GB', ...scrolling);
    await page.waitForTimeout(200);
    const rows = await page.locator('[aria-label=Hex] .hex-bytes').allTextContents();
    assert(rows.length > 10);
    row('Blank rows 200 ms later', `${rows.length} rows`, {
      value: rows.filter((text) => !/\w/.test(text)).length,
      unit: 'blank',
      limit: 0,
    });

    await timeToSummary(tab, crashOf('threads', 2000));
    await page.locator('optgroup').first().waitFor({ state: 'attached' });
    await page.waitForTimeout(1000);
    const switching = await longestTask(page, async () => {
      for (let turn = 0; turn < 200; turn++) await page.keyboard.press(turn < 50 ? '[' : ']', { delay: 30 });
    });
    assert.equal(await page.getByLabel('Thread', { exact: true }).inputValue(), '100');
    row('Switching among 2,000 threads', ...switching);
  });

export const unpack = () =>
  withPage(async (tab) => {
    const crash = largeCrash();
    const packed = compressed(crash.core);
    const times = { ours: await timeToSummary(tab, { ...crash, core: packed }) };
    assert.doesNotMatch(await tab.page.locator('[aria-label=Summary]').textContent(), /cut off|does not fit/);
    const { peak } = await tabMemory(tab.page);
    times['zstd -d'] = timed(['zstd', '-qdf', '--no-sparse', packed, '-o', join(FOLDER, 'unpacked')])();
    rmSync(join(FOLDER, 'unpacked'));
    row('The page, 4 GB from a `.zst`, once', listed(times), { value: times.ours / times['zstd -d'], unit: '× zstd' });
    row("The tab's peak resident size", '', { value: peak / 1e6, unit: 'MB', limit: 1000 });
  });

export const load = () =>
  withPage(async ({ page, visit, sent }) => {
    await visit();
    const total = () => [...sent.values()].reduce((sum, size) => sum + size) / 1000;
    const first = total();
    row("The hosted page's first load", `${sent.size} files`, { value: first, unit: 'kB', limit: 300 });
    await page.evaluate(() => navigator.serviceWorker.ready.then(() => undefined));
    row('The copy for use offline, three seconds later', '', { value: total() - first, unit: 'kB more' });
  });
