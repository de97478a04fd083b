import { once } from 'node:events';
import { createReadStream, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { pipeline } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { test as base, expect } from '@playwright/test';
import { scratchFolder } from '../src/testing/crash';
import { ROOT } from '../src/testing/needs';

const SUB_PATH = '/any/sub-path/';
const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml' };

/**
 * A static host that knows nothing of coreloupe. `published` are more files, by their paths; `sent` counts their bytes.
 * `partFor` gives the first and last byte that it sends when asked for a range, and `encodes` has it treat `.gz` as Apache can.
 */
export async function hostDist(
  published = {},
  { hasRanges = true, partFor = (...asked) => asked, encodes = false } = {},
) {
  const sent = [];
  const server = createServer(({ url, headers }, response) => {
    const name = decodeURIComponent(url.slice(SUB_PATH.length));
    const path = published[name] ?? join(ROOT, 'dist', name || 'index.html');
    if (!url.startsWith(SUB_PATH) || !existsSync(path)) return response.writeHead(404).end();
    const { size } = statSync(path);
    const isPart = hasRanges && headers.range;
    const [start, end] = isPart ? partFor(...headers.range.match(/\d+/g).map(Number)) : [0, size - 1];
    response.writeHead(isPart ? 206 : 200, {
      'Content-Type': TYPES[extname(path)] ?? 'application/octet-stream',
      'Content-Length': end + 1 - start,
      'Cache-Control': 'no-store',
      ...(encodes && name.endsWith('.gz') && { 'Content-Encoding': 'gzip' }),
      ...(isPart && { 'Content-Range': `bytes ${start}-${end}/${size}` }),
    });
    if (name in published) sent.push(end + 1 - start);
    pipeline(createReadStream(path, { start, end }), response, () => undefined);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => server.close().closeAllConnections();
  return { url: `http://127.0.0.1:${server.address().port}${SUB_PATH}`, stop, sent };
}

export function fileOf(name, bytes) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, bytes);
  return path;
}

export class Viewer {
  constructor(page) {
    this.page = page;
    this.grid = this.pane('Hex').getByRole('grid');
    this.inspector = page.getByRole('group', { name: 'Inspector' });
    this.status = page.getByRole('contentinfo');
    this.alert = page.getByRole('alert');
  }

  pane(name) {
    return this.page.getByRole('region', { name, exact: true });
  }

  /** Chooses a view, or a pane's tab. */
  async show(...names) {
    for (const name of names) await this.page.getByRole('tab', { name, exact: true }).click();
  }

  async close() {
    await this.page.locator('.core-menu').click();
    await this.page.getByRole('menuitem', { name: 'Close' }).click();
  }

  /** A drop as the system makes it, so that folders and files of any size work too. */
  async drop(...files) {
    await this.page.getByRole('heading', { name: 'coreloupe' }).waitFor();
    const devtools = await this.page.context().newCDPSession(this.page);
    const data = { items: [], files, dragOperationsMask: 1 };
    for (const type of ['dragEnter', 'dragOver', 'drop'])
      await devtools.send('Input.dispatchDragEvent', { type, x: 300, y: 300, data });
    await devtools.detach();
  }

  async open(path) {
    await this.drop(path);
    await expect(this.page).toHaveTitle(`${path.split('/').pop()} · coreloupe`);
    await expect(this.grid.getByRole('gridcell').first()).toHaveText(/\S/);
  }

  async goTo(text) {
    await this.page.getByRole('combobox', { name: /^Go to/ }).fill(text);
    await this.page.keyboard.press('Enter');
    await expect(this.grid).toBeFocused();
  }

  row(pane, text) {
    return this.pane(pane).locator('[role=row], [role=treeitem], tr').filter({ hasText: text }).first();
  }

  /** Points at one of the first eight bytes of the row whose address column reads `rowLabel`. */
  async hoverByte(rowLabel, column) {
    const digits = this.row('Hex', new RegExp(`^0*${rowLabel}`))
      .getByRole('gridcell')
      .first();
    await expect(digits).toHaveText(/\w/);
    const character = (await digits.boundingBox()).width / (await digits.textContent()).length;
    await digits.hover({ position: { x: character * (3 * column + 1), y: 8 } });
  }

  async expectSelectedBytes(text) {
    await expect
      .poll(async () => (await this.grid.locator('.hex-bytes .on').allTextContents()).join('').trim())
      .toBe(text);
  }

  async pick(menu, item) {
    await this.page.getByRole('button', { name: menu }).click();
    await this.page.getByRole('menuitem', { name: item }).click();
  }

  clipboard() {
    return this.page.evaluate(() => navigator.clipboard.readText());
  }

  async saved(start) {
    const [download] = await Promise.all([this.page.waitForEvent('download'), start()]);
    return readFileSync(await download.path());
  }
}

/** Holds back each message to a worker, as a slow machine does by chance. */
function lagWorkers(milliseconds) {
  const { postMessage } = Worker.prototype;
  Worker.prototype.postMessage = function (...message) {
    setTimeout(() => postMessage.apply(this, message), milliseconds);
  };
}

/** Every test also fails on an error in the page, and on any request that is not for the page's own files. */
export const test = base.extend({
  build: ['hosted', { option: true }],
  lag: [Number(process.env.CORELOUPE_LAG ?? 0), { option: true }],
  viewer: async ({ page, context, build, lag }, use) => {
    const host = build === 'hosted' ? await hostDist() : undefined;
    const url = host?.url ?? pathToFileURL(join(ROOT, 'dist/coreloupe.html')).href;
    const faults = [];
    context.on('request', (request) => {
      const isOwn = host ? request.url().startsWith(url) : request.url() === url;
      if (!isOwn && !/^(blob|data):/.test(request.url())) faults.push(`request for ${request.url()}`);
    });
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    if (lag) await context.addInitScript(lagWorkers, lag);
    await page.goto(url);
    await use(Object.assign(new Viewer(page), { faults }));
    host?.stop();
    expect(faults).toEqual([]);
  },
});
