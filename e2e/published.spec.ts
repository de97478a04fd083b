/** Cores that lie beside a hosted page. */
import { appendFileSync, truncateSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@playwright/test';
import { sampleBytes } from '../src/testing/cores';
import { ROOT } from '../src/testing/needs';
import { DEMO, STACK } from './demo-core';
import { fileOf, hostDist, Viewer } from './viewer';

const program = () => fileOf('shopd', sampleBytes('shopd', ''));

/** The sample, whose last segment is stretched to 4 GB of zeros. */
function hugeCore() {
  const bytes = sampleBytes('shopd');
  const last = 64 + 56 * (bytes.readUInt16LE(56) - 1);
  for (const [at, value] of [
    [8, bytes.length],
    [16, 0x1000_0000_0000],
    [32, 4e9],
    [40, 4e9],
  ])
    bytes.writeBigUInt64LE(BigInt(value), last + at);
  const path = fileOf('huge', bytes);
  truncateSync(path, bytes.length + 4e9);
  return path;
}

test('a 4 GB core opens after a few small reads, and its link opens the same byte in a new tab', async ({
  page,
  context,
}) => {
  const path = hugeCore();
  const host = await hostDist({ 'dumps/a+b.core': path, 'dumps/shopd': program() });
  await page.goto(`${host.url}#core=dumps/a+b.core&exe=dumps/shopd`);
  const viewer = new Viewer(page);
  await expect(viewer.pane('Summary')).toContainText('customer is null in total');
  await expect(viewer.status).toContainText('4.0 GB');
  await viewer.row('Backtrace', 'serve').getByText('serve').click();
  await viewer.goTo('0x1000ee000000');
  await expect(page).toHaveURL(/frame=3.*at=memory:0x1000ee000000/);

  host.sent.length = 0;
  const other = new Viewer(await context.newPage());
  await other.page.goto(page.url());
  await expect(other.status).toContainText('address 0x1000ee000000');
  await other.expectSelectedBytes('00');
  await expect(other.pane('Backtrace').getByRole('treeitem', { selected: true })).toContainText('serve');
  const bytes = host.sent.reduce((sum, size) => sum + size);
  expect(host.sent.length).toBeLessThan(40);
  expect(bytes).toBeLessThan(1e6);

  appendFileSync(path, 'more');

  await other.page.evaluate(() => dispatchEvent(new Event('focus')));
  await expect(other.alert).toContainText('has changed');
  host.stop();
});

test('without Range requests a small core is fetched whole, and a large one is refused', async ({ page }) => {
  const host = await hostDist(
    { small: fileOf('small', sampleBytes('shopd')), large: hugeCore() },
    { hasRanges: false },
  );
  const viewer = new Viewer(page);
  await page.goto(`${host.url}#core=small`);
  await expect(viewer.pane('Summary')).toContainText('SIGSEGV');
  await page.goto(`${host.url}#core=large`);
  await expect(viewer.alert).toContainText('does not answer Range requests');
  await expect(viewer.pane('Summary')).toContainText('SIGSEGV');
  host.stop();
});

test('a server that sends less than it is asked for is asked for the rest', async ({ page }) => {
  const partFor = (start, end) => [start, Math.min(end, start + 999)];
  const host = await hostDist({ core: fileOf('core', DEMO) }, { partFor });
  const viewer = new Viewer(page);
  await page.goto(`${host.url}#core=core`);
  await expect(viewer.row('Registers', 'rsi')).toContainText('POST /checkout');
  expect(await viewer.saved(() => viewer.row('Memory map', 'stack').getByRole('button').click())).toEqual(STACK);
  host.stop();
});

test('a server that sends another part than it is asked for is refused', async ({ page }) => {
  const host = await hostDist({ core: fileOf('core', DEMO) }, { partFor: () => [0, 999] });
  await page.goto(`${host.url}#core=core`);
  await expect(new Viewer(page).alert).toContainText('Asked for a part of core, the server sent another part');
  host.stop();
});

test('a file with a Content-Encoding is fetched whole, and one that is not so encoded is refused', async ({ page }) => {
  const files = { 'core.gz': fileOf('core.gz', gzipSync(DEMO)), 'plain.gz': fileOf('plain.gz', DEMO) };
  const host = await hostDist(files, { encodes: true });
  const viewer = new Viewer(page);
  await page.goto(`${host.url}#core=core.gz`);
  await expect(viewer.row('Registers', 'rsi')).toContainText('POST /checkout');
  await page.goto(`${host.url}#core=plain.gz`);
  await expect(viewer.alert).toContainText('is not the gzip that its Content-Encoding says');
  host.stop();
});

test('a missing file, another origin and a page that is not hosted each say so', async ({ page }) => {
  const files = { core: fileOf('core', sampleBytes('shopd')) };
  const [host, other] = [await hostDist(files), await hostDist(files)];
  const viewer = new Viewer(page);
  for (const [address, message] of [
    [`${host.url}#core=gone.core`, /Cannot open gone\.core.*no such file/],
    [`${host.url}#core=${other.url}core`, /another site/],
    [`${host.url}#core=core&exe=gone.so`, /gone\.so: This server has no such file/],
    [`${pathToFileURL(`${ROOT}/dist/coreloupe.html`)}#core=core`, /not hosted/],
  ]) {
    await page.goto(address);
    await expect(viewer.alert).toContainText(message);
  }
  expect(other.sent).toEqual([]);
  host.stop();
  other.stop();
});
