/** Chromium collects a blob's stream that only a waiting read refers to, and that read then never ends. */
import { truncateSync } from 'node:fs';
import { expect } from '@playwright/test';
import { launchOptions } from '../scripts/chromium.mjs';
import { DEMO } from './demo-core';
import { fileOf, test } from './viewer';

const options = launchOptions();
test.use({ launchOptions: { ...options, args: [...options.args, '--js-flags=--expose-gc'] } });

const collectOften = () => void setInterval(() => globalThis.gc(), 20);

test('a sample opens, with its disassembly, while garbage is being collected', async ({ viewer, page }) => {
  await page.evaluate(collectOften);
  await page.getByRole('button', { name: 'Null pointer' }).click();
  await expect(viewer.pane('Summary')).toContainText('it came from order->customer', { timeout: 60_000 });
});

test('a search ends while garbage is being collected', async ({ viewer, page }) => {
  const path = fileOf('core', DEMO);
  truncateSync(path, 500e6);
  await viewer.open(path);
  await page.getByRole('tab', { name: 'Search' }).click();
  await page.getByLabel('Where to look').selectOption('in the file');
  await page.getByRole('searchbox', { name: 'Search for' }).fill('/checkout');
  // The second is the spare, which the search takes.
  await expect.poll(() => page.workers().length).toBe(2);
  await page.workers()[1].evaluate(collectOften);
  await page.keyboard.press('Enter');
  const status = viewer.pane('Search').getByRole('status');
  await expect(status).toHaveText('1 hit');
  await expect(status).toHaveAttribute('aria-busy', 'false', { timeout: 60_000 });
});
