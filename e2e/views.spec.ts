import { expect } from '@playwright/test';
import { sampleBytes } from '../src/testing/cores';
import { expectNoViolation } from './axe';
import { DEMO } from './demo-core';
import { fileOf, test } from './viewer';

test.skip(({ build }) => build === 'single', 'Both builds have the same views.');

const expectView = (page, name) =>
  expect(page.getByRole('tablist', { name: 'Views' }).getByRole('tab', { selected: true })).toHaveText(name);
const frame = (viewer) => viewer.pane('Backtrace').getByRole('treeitem', { selected: true });
const ledger = () => [fileOf('ledger.core', sampleBytes('ledger')), fileOf('ledger', sampleBytes('ledger', ''))];

test('a late program opens Crash on the blamed frame, and Back crosses views and cores', async ({ viewer, page }) => {
  const [core, program] = ledger();
  await viewer.open(core);
  await expectView(page, 'File');
  await viewer.drop(program);
  await expectView(page, 'Crash');
  await expect(frame(viewer)).toContainText('ledger.c:');

  await viewer.show('Registers');
  await page.keyboard.press('/');
  await expect(page.getByRole('searchbox', { name: 'Search for' })).toBeFocused();
  await expect(page).toHaveURL(/view=file&table=search&data=registers/);
  await page.goBack();
  await expectView(page, 'Crash');

  await viewer.open(fileOf('demo.core', DEMO));
  await expect(page).toHaveURL(/name=demo.core/);
  await page.goBack();
  await expect(page).toHaveTitle('ledger.core · coreloupe');
  await expect(page).toHaveURL(/name=ledger.core.*view=crash/);
  await expect(viewer.pane('Registers')).toBeVisible();
  await page.goBack();
  await expect(page.getByRole('button', { name: 'Choose files' })).toBeVisible();
  await page.goForward();
  await expect(frame(viewer)).toContainText('ledger.c:');
  await page.goForward();
  await expect(page).toHaveTitle('demo.core · coreloupe');
  await viewer.close();
  await page.goBack();
  await expect(page).toHaveTitle('demo.core · coreloupe');
});

test('a chosen view outlasts a late program, and a reload', async ({ viewer, page }) => {
  const [core, program] = ledger();
  await viewer.open(core);
  await viewer.show('Threads');
  await viewer.drop(program);
  await expect(viewer.pane('Summary')).toContainText('ledger.c:');
  await expect(page).toHaveURL(/view=threads/);
  await page.reload();
  await expectView(page, 'Threads');
  await viewer.goTo('@1');
  await viewer.expectSelectedBytes('45');
});

test('a link, bookmarks and a layout from before there were views open on File', async ({ viewer, page }) => {
  await page.evaluate(() => {
    localStorage['coreloupe.settings'] =
      '{"version":1,"theme":"system","radix":"auto","groupSize":"auto","rowWidth":"fit","layouts":{"columns":{"structure":40,"memory":35,"thread":25}}}';
    localStorage['coreloupe.bookmarks.7c003067b0930260d1000'] =
      '{"version":1,"bookmarks":[{"at":"file:0x10:2","note":"kept"}]}';
  });
  await page.reload();
  await page.goto(
    `${page.url()}#v=1&name=shopd.core&id=7c003067b0930260d1000&thread=0&frame=3&at=file:0x1:3&mark=file:0x0:4:sent`,
  );
  await viewer.expectSelectedBytes('45 4c 46');
  await expect(viewer.pane('Summary')).toContainText('shopd.c:15');
  await expectView(page, 'File');
  await expect(frame(viewer)).toContainText('serve');
  const notes = page.getByRole('textbox', { name: /^Note on/ });
  expect(await notes.evaluateAll((boxes) => boxes.map(({ value }) => value).sort())).toEqual(['kept', 'sent']);
  expect((await viewer.pane('Section chain').boundingBox()).width).toBeCloseTo(0.4 * 1440, -1);
});

test('keys reach and maximise the panes, and a phone gets one column', async ({ viewer, page }) => {
  await page.getByRole('button', { name: 'A C++ service' }).click();
  await expect(viewer.pane('Hex')).toContainText(/address · Address \* · 8 bytes/);
  await page.keyboard.press('t');
  await expect(viewer.pane('Backtrace').getByRole('tree')).toBeFocused();
  await page.keyboard.press('z');
  await expect(viewer.pane('Hex')).toBeHidden();
  expect((await viewer.pane('Backtrace').boundingBox()).width).toBe(1440);
  await page.keyboard.press('h');
  await expect(viewer.pane('Header').getByRole('tree')).toBeFocused();
  for (const name of ['Summary', 'Header', 'Hex', 'Section chain', 'Registers'])
    await expect(viewer.pane(name)).toBeInViewport({ ratio: 0.99 });

  await page.setViewportSize({ width: 390, height: 760 });
  await expect(viewer.pane('Header')).toHaveJSProperty('offsetLeft', 9);
  await page.keyboard.press('a');
  await expect(viewer.pane('Memory map')).toBeInViewport({ ratio: 0.9 });
  const holds = viewer.pane('Memory map').getByRole('columnheader', { name: 'Holds' });
  expect((await holds.boundingBox()).width).toBeGreaterThan(90);
  await page.keyboard.press('1');
  await expect(viewer.pane('Variables')).toContainText('guest');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(390);
  await expectNoViolation(page);
});
