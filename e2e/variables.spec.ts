import { expect } from '@playwright/test';
import { lazy } from '../src/bytes/lazy';
import { build, run } from '../src/testing/crash';
import { lacks } from '../src/testing/needs';
import { expectNoViolation } from './axe';
import { test } from './viewer';

test.skip(lacks('kernel cores', 'gcc', 'g++'));
test.skip(({ build: kind }) => kind === 'single', 'Both builds have the same pane.');

const SECRET = 'hunter2-very-secret';
const billing = lazy(() => run(build('values/billing.cc', 'g++', ['-g']), { env: [`API_TOKEN=${SECRET}`] }));
const optimised = lazy(() => run(build('values/data.c', 'gcc', ['-O2', '-g'])));

const row = (viewer, name) =>
  viewer
    .pane('Variables')
    .getByRole('treeitem')
    .filter({ has: viewer.page.locator('.tree-name').getByText(name, { exact: true }) })
    .first();
const shown = (viewer, name) => row(viewer, name).locator('.value-text');

async function select(viewer, name) {
  await row(viewer, name).getByText(name, { exact: true }).click();
  await expect(row(viewer, name)).toHaveAttribute('aria-selected', 'true');
}

async function press(viewer, key, name) {
  await viewer.page.keyboard.press(key);
  await expect(row(viewer, name)).toHaveAttribute('aria-selected', 'true');
}

async function open(viewer, ...names) {
  for (const name of names) {
    await select(viewer, name);
    await viewer.page.keyboard.press('ArrowRight');
    await expect(row(viewer, name)).toHaveAttribute('aria-expanded', 'true');
  }
}

async function watch(viewer, text) {
  await viewer.page.getByLabel('Watch an expression').fill(text);
  await viewer.page.keyboard.press('Enter');
  await expect(row(viewer, text)).toHaveAttribute('aria-selected', 'true');
}

async function showFrame(viewer, name) {
  await viewer.row('Backtrace', name).locator('.frame-number').click();
  await expect(viewer.pane('Variables').locator('.pane-bar')).toContainText(name);
}

test('the program gives the variables, opened down to what the diagnosis names', async ({ viewer, page }) => {
  await page.setViewportSize({ width: 1440, height: 1400 });
  await viewer.open(billing().path);
  await viewer.show('Variables');
  await expect(viewer.pane('Variables')).toContainText('Drop crasher, built with -g');
  await viewer.drop(billing().program);
  await expect(shown(viewer, 'retry')).toHaveText('2');
  await expect(shown(viewer, 'net')).toHaveText('28');
  await expect(shown(viewer, 'stage')).toHaveText('PENDING');
  await expect(shown(viewer, 'name')).toHaveText('"guest"');
  await expect(row(viewer, 'address')).toHaveClass(/blamed/);
  await expect(row(viewer, 'address')).toHaveText('addressnullAddress *');
  await expect(viewer.row('Backtrace', 'run_batch')).toContainText('run_batch(zone="emea", limit=500)');

  await open(viewer, 'lines');
  await expect(row(viewer, 'lines')).toHaveText('lines2 elementsvector<Line>');
  await expect(shown(viewer, '[1]')).toHaveText('{price = 4.25, count = 2}');
  await press(viewer, 'ArrowDown', '[0]');
  await press(viewer, 'ArrowLeft', 'lines');
  await open(viewer, 'this', 'rates');
  await expect(shown(viewer, '["apac"]')).toHaveText('0.125');
  await open(viewer, 'raw members');
  await expect(row(viewer, '_M_t')).toBeVisible();

  await showFrame(viewer, 'run_batch');
  await viewer
    .pane('Summary')
    .getByRole('link', { name: /customer->address$/ })
    .click();
  await expect(row(viewer, 'address')).toHaveAttribute('aria-selected', 'true');
  await viewer.expectSelectedBytes('00 00 00 00 00 00 00 00');
});

test('values, pointers, casts and Go to all lead to their bytes', async ({ viewer, page }) => {
  await viewer.drop(billing().path, billing().program);
  await showFrame(viewer, 'run_batch');
  await viewer.show('File');
  for (const name of ['Summary', 'Header', 'Hex', 'Section chain', 'Registers', 'Variables'])
    await expect(viewer.pane(name)).toBeInViewport({ ratio: 0.99 });
  await select(viewer, 'corner');
  await viewer.expectSelectedBytes('03 00 04 00 f4 01 00 00');
  await expect(viewer.grid.getByTitle('corner.y')).toHaveText(['04', '00']);
  await expect(viewer.grid.getByTitle('corner.y').first()).toHaveClass(/tint-1/);
  await row(viewer, 'origin').getByRole('link').click();
  await viewer.expectSelectedBytes('22 11 44 33 88 77 66 55');
  await expect(viewer.grid.getByTitle('origin->weight')).toHaveText(/^88 77 66 55 *$/);

  await page.getByRole('button', { name: 'As type…' }).click();
  await expect(page.getByLabel('Watch an expression')).toBeFocused();
  await page.keyboard.type('short\n');
  await expect(viewer.row('Variables', '*(short *) 0x').locator('.value-text')).toHaveText(String(0x1122));
  await viewer.expectSelectedBytes('22 11');

  for (const [text, bytes] of [
    ['corner.weight', 'f4'],
    ['origin', '22'],
    ['billing_origin+4', '88'],
    ['&order.lines[1].count', '02'],
  ]) {
    await viewer.goTo(text);
    await viewer.expectSelectedBytes(bytes);
  }
  await viewer.show('Stack');
  await expect(viewer.row('Stack', 'order.id')).toContainText('0x2a');
});

test('watches follow the frame, globals are found and paged, and secrets stay masked', async ({ viewer, page }) => {
  await viewer.drop(billing().path, billing().program);
  await watch(viewer, 'limit * 2');
  await expect(shown(viewer, 'limit * 2')).toContainText('Nothing is named limit');
  await showFrame(viewer, 'run_batch');
  await expect(shown(viewer, 'limit * 2')).toHaveText('1000');
  await watch(viewer, '*wild');
  await expect(shown(viewer, '*wild')).toHaveText('0x1230 is not mapped');
  await watch(viewer, 'token');
  await expect(shown(viewer, 'token')).toContainText('0x');
  await expect(viewer.pane('Variables')).not.toContainText(SECRET);
  for (const colorScheme of ['dark', 'light']) {
    await page.emulateMedia({ colorScheme });
    await expectNoViolation(page);
  }
  await select(viewer, '*wild');
  await page.keyboard.press('Delete');
  await expect(row(viewer, '*wild')).toHaveCount(0);

  await page.getByRole('button', { name: 'Export' }).click();
  await page.getByRole('menuitemcheckbox', { name: 'Include variables' }).click();
  const report = String(await viewer.saved(() => page.getByRole('menuitem', { name: 'Report as text' }).click()));
  expect(report).toContain('corner = {x = 3, y = 4, weight = 500}');
  expect(report).not.toContain(SECRET);
  await viewer.show('File', 'Process');
  await page.getByRole('button', { name: 'Show values' }).click();
  await expect(shown(viewer, 'token')).toContainText(SECRET);

  await viewer.show('Globals');
  await page.getByLabel('Search globals').fill('SQUARES');
  await expect(row(viewer, 'billing_origin')).toHaveCount(0);
  await open(viewer, 'billing_squares', '[20000 … 24999]', '[20100 … 20199]');
  await press(viewer, 'PageDown', '[20109]');
  await expect(shown(viewer, '[20109]')).toHaveText(String(20109 ** 2));
  expect(await viewer.pane('Variables').getByRole('treeitem').count()).toBeLessThan(30);
  await page.getByLabel('Search globals').fill('no such');
  await expect(viewer.pane('Variables')).toContainText('No global has that in its name');
});

test('optimised code has values in registers, values that are gone, and tail calls', async ({ viewer }) => {
  await viewer.drop(optimised().path, optimised().program);
  await showFrame(viewer, 'leaf');
  await expect(shown(viewer, 'big')).toHaveText('-5000000000');
  const register = (await row(viewer, 'big').locator('.value-register').textContent()).replace('in ', '');
  await viewer.show('Registers');
  await expect(viewer.row('Registers', new RegExp(`^${register}`))).toContainText(
    `0x${BigInt.asUintN(64, -5000000000n).toString(16)}big`,
  );
  await viewer.show('Variables');
  await showFrame(viewer, 'compare');
  await expect(shown(viewer, 'a')).toContainText('optimized out');
  await viewer.drop('/lib/x86_64-linux-gnu/libc.so.6');
  await expect(viewer.status).toContainText('Added');
  await viewer.pane('Backtrace').getByRole('tree').press('End');
  await expect(viewer.row('Backtrace', /jumps_again/)).toContainText('tail call');
});
