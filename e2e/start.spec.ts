/** The start page, its samples and the manual. */
import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect } from '@playwright/test';
import { ROOT } from '../src/testing/needs';
import { expectNoViolation } from './axe';
import { hostDist, test } from './viewer';

const manualOf = (page) => page.getByRole('dialog', { name: 'Manual' });

test('the first load is under 300 kB, gzipped, and has no sample', async ({ page, build }) => {
  test.skip(build !== 'hosted');
  const host = await hostDist();
  const names = new Set();
  page.on('request', (request) => names.add(request.url().slice(host.url.length) || 'index.html'));
  // What follows three seconds later is the copy for use offline.
  await page.clock.install({ time: 0 });
  await page.clock.pauseAt(60_000);
  await page.goto(host.url, { waitUntil: 'networkidle' });
  await expect(page.getByRole('button', { name: 'Choose files' })).toBeVisible();
  await page.evaluate(() => document.fonts.ready.then(() => undefined));
  host.stop();
  const sizes = [...names].map((name) => gzipSync(readFileSync(`${ROOT}/dist/${name}`)).length);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(300_000);
  expect(readdirSync(`${ROOT}/dist/assets/samples`).join()).toContain('billing.core');
  expect([...names].join() + readFileSync(`${ROOT}/dist/sw.js`)).not.toMatch(/billing|shopd/);
});

test('one click shows what the start page pictures, and its link opens it again', async ({ viewer, page }) => {
  const sentence = await page.locator('.preview-sentence').textContent();
  const source = readFileSync(`${ROOT}/src/samples/programs/billing.cpp`, 'utf8').split('\n');
  for (const line of await page.locator('.preview [data-line]').all())
    expect(await line.textContent()).toBe(source[(await line.getAttribute('data-line')) - 1].slice(4));
  await page.getByRole('button', { name: 'A C++ service' }).click();
  await expect(viewer.pane('Summary')).toContainText(sentence);
  await expect(viewer.pane('Source')).toContainText('Guests have no address');
  await expect(viewer.row('Variables', 'net')).toContainText(String(24.5 + 2 * 6.25));
  await expect(page).toHaveURL(/id=/);
  const link = page.url();
  await page.goto('about:blank');
  await page.goto(link);
  await expect(viewer.pane('Summary')).toContainText(sentence);

  await page.goto(link.replace(/#.*/, '#v=1&name=sensor.core&id=7e4d1eddbcf03e0450000'));
  await expect(viewer.pane('Summary')).toContainText('./sensor 21.5');
});

test('a sample asks for no file', async ({ viewer, page }) => {
  await page.getByRole('button', { name: 'AIX on POWER' }).click();
  await page.getByRole('tab', { name: 'Crash' }).click();
  await expect(viewer.pane('Files')).toContainText('not in this sample');
  await expect(page.getByRole('main')).toContainText('This sample lacks');
  await expect(page.getByRole('main')).not.toContainText('Drop ');
});

test('the manual opens at a system, follows its links and gives the focus back', async ({ viewer, page }) => {
  const manual = manualOf(page);
  const headings = readFileSync(`${ROOT}/docs/where.md`, 'utf8').match(/(?<=^## ).*/gm);
  await expect(page.getByRole('navigation', { name: 'Help' }).getByRole('link')).toHaveText([
    ...headings,
    'Read the manual',
  ]);
  const link = page.getByRole('link', { name: 'SCO', exact: true });
  await link.click();
  await expect(manual.getByRole('heading', { name: 'SCO' })).toBeInViewport();
  await manual.getByRole('article').getByRole('link', { name: 'SCO OpenServer cores' }).click();
  await expect(manual.getByRole('article')).toContainText('coreoffsets');
  await expectNoViolation(page);
  await manual.getByRole('button', { name: 'Back' }).click();
  await expect(manual.getByRole('heading', { name: 'SCO' })).toBeInViewport();
  await page.keyboard.press('Escape');
  await expect(link).toBeFocused();

  await page.keyboard.press('?');
  await page.getByRole('dialog').getByRole('link', { name: 'Read the manual' }).click();
  await expect(manual.getByRole('article', { name: 'Using coreloupe' })).toBeFocused();
  await page.goto(`${page.url()}#manual=hosting:privacy`);
  await expect(manual.getByRole('heading', { name: 'Privacy' })).toBeInViewport();
  await expect(viewer.alert).toBeHidden();
});
