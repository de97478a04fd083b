import { truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect } from '@playwright/test';
import { linuxCore } from '../src/testing/build';
import { build, run } from '../src/testing/crash';
import { lacks } from '../src/testing/needs';
import { DEMO } from './demo-core';
import { fileOf, test } from './viewer';

const rowsOf = (page) => page.getByRole('grid', { name: /results$/ }).getByRole('row');
const statusOf = (viewer, tab = 'Search') => viewer.pane(tab).getByRole('status');

async function search(page, kind, text) {
  await page.getByRole('tab', { name: 'Search' }).click();
  await page.getByLabel('What to find').selectOption(kind);
  await page.getByRole('searchbox', { name: 'Search for' }).fill(text);
  await page.keyboard.press('Enter');
}

test('each kind of search finds its bytes, also in a core that was unpacked', async ({ viewer, page }) => {
  for (const path of [fileOf('demo.core', DEMO), fileOf('demo.gz', gzipSync(DEMO))]) {
    await viewer.open(path);
    for (const [kind, text] of [
      ['text', 'post /CHECK'],
      ['hex', '50 4f ?? 5?'],
      ['regex', 'P\\w+ /c'],
    ]) {
      await search(page, kind, text);
      await expect(rowsOf(page)).toHaveText([/^0x600020.*(POST|50 4f 53 54)/]);
    }
  }
  await rowsOf(page).click();
  await viewer.expectSelectedBytes('50 4f 53 54 20 2f 63');
  await page.getByLabel('Where to look').selectOption('in the file');
  await expect(rowsOf(page)).toHaveText([new RegExp(`^@0x${DEMO.indexOf('POST').toString(16)}`)]);

  await search(page, 'text', 'post');
  await page.getByRole('button', { name: 'Match case' }).click();
  await expect(viewer.pane('Search')).toContainText('Nothing was found in the file');
  await search(page, 'hex', 'xyz');
  await expect(viewer.pane('Search')).toContainText('"xyz" is not hex bytes');
});

test('a runaway expression leaves the panes usable, and Cancel ends it', async ({ viewer, page }) => {
  await viewer.open(fileOf('core', linuxCore({ loads: [{ address: 0x1000, data: Buffer.alloc(4096, 'a') }] })));
  await search(page, 'regex', '(a+)+b');
  await expect(viewer.pane('Search').getByRole('progressbar')).toBeVisible();
  await viewer.goTo('0x1800');
  await viewer.expectSelectedBytes('61');
  await page.getByRole('button', { name: 'Cancel' }).click();
  await expect(statusOf(viewer)).toHaveText(/^0 hits, cancelled/);
  await search(page, 'regex', 'a{4000}');
  await expect(statusOf(viewer)).toHaveText('1 hit');
});

test('hits stream in during a long search, and stay after Cancel', async ({ viewer, page }) => {
  const path = fileOf('core', DEMO);
  truncateSync(path, 50e9);
  await viewer.open(path);
  await page.getByRole('tab', { name: 'Search' }).click();
  await page.getByLabel('Where to look').selectOption('in the file');
  await search(page, 'text', '/checkout');
  await expect(rowsOf(page)).toHaveText([/POST \/checkout/]);
  await page.getByRole('button', { name: 'Cancel' }).click();
  await expect(statusOf(viewer)).toHaveText(/^1 hit, cancelled at \d+%/);
});

test('of a million hits, the last can be reached', async ({ viewer, page }) => {
  await viewer.open(
    fileOf('core', linuxCore({ loads: [{ address: 0x1000_0000, data: Buffer.alloc(1 << 21, 'ab') }] })),
  );
  await search(page, 'hex', '61 62');
  await expect(statusOf(viewer)).toHaveText('1,048,576 hits');
  await page.getByRole('grid', { name: 'Search results' }).press('End');
  await expect(viewer.status).toContainText('address 0x101ffffe · 2 bytes');
});

test('who points here: registers, stack slots with their frames, globals and heap words', async ({ viewer, page }) => {
  test.skip(lacks('kernel cores', 'gcc'));
  const env = ['TOKEN=ghp_Zq81Lm0PvT4xWe7Rk2Jd', 'PIN=1', 'REMOVED=2'];
  const { path, program, output, pid } = run(build('secretive.c', 'gcc', ['-O1', '-g', '-pthread']), { env });
  const [block, global] = output.trim().split(' ');
  await viewer.open(path);
  await viewer.drop(program);
  await expect(viewer.pane('Backtrace')).toContainText('secretive.c');
  await viewer.show('File');
  await viewer.goTo(block);
  await page.keyboard.press('Shift+ArrowDown');
  await page.getByRole('button', { name: 'Who points here?' }).click();
  await expect(rowsOf(page).filter({ hasText: '$r8' })).toContainText(`Thread ${pid}`);
  await rowsOf(page)
    .filter({ hasText: `stack of thread ${pid}#1 main` })
    .click();
  await expect(viewer.pane('Backtrace').getByRole('treeitem', { selected: true })).toContainText('main');

  await viewer.goTo(`*(${global})`);
  await page.keyboard.press('w');
  await expect(rowsOf(page).filter({ hasText: global })).toContainText('crasher dataheap');

  await page.getByRole('tab', { name: 'Strings' }).click();
  await page.getByRole('searchbox', { name: 'Filter Strings' }).fill('GHP_');
  await expect(rowsOf(page).last()).toContainText('TOKEN=••••••');
  await expect(viewer.pane('Strings')).not.toContainText('Zq81Lm0');
  await page.getByRole('button', { name: 'Show values' }).click();
  await expect(rowsOf(page).last()).toContainText(env[0]);
});

test('Strings lists the whole core, or the region at the cursor', async ({ viewer, page }) => {
  await viewer.open(fileOf('demo.core', DEMO));
  await viewer.goTo('0x600020');
  await page.getByRole('tab', { name: 'Strings' }).click();
  await expect(rowsOf(page).filter({ hasText: '--serve' })).toContainText('stack');
  await page.getByLabel('Where to look').selectOption({ index: 2 });
  await expect(rowsOf(page)).toHaveText([/^0x600020.*POST \/checkout/]);
  await expect(statusOf(viewer, 'Strings')).toHaveText('1 string');
});
