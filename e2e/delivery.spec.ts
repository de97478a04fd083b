/** The ways that the page reaches a user. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { sampleBytes } from '../src/testing/cores';
import { build, run, scratchFolder } from '../src/testing/crash';
import { lacks, ROOT } from '../src/testing/needs';
import { buildWithLibrary } from '../src/testing/scenes';
import { DEMO, STACK } from './demo-core';
import { fileOf, hostDist, Viewer } from './viewer';

const shopd = () => [fileOf('core', sampleBytes('shopd')), fileOf('shopd', sampleBytes('shopd', ''))];

test('hosted, it works again with the host gone', async ({ page }) => {
  const host = await hostDist();
  await page.goto(host.url);
  await expect.poll(() => page.evaluate(() => navigator.serviceWorker.controller?.state)).toBe('activated');
  host.stop();
  await page.reload();
  await page.getByRole('link', { name: 'Read the manual' }).click();
  await expect(page.getByRole('article')).toContainText('Using coreloupe');
  await page.keyboard.press('Escape');
  await new Viewer(page).drop(...shopd());
  await expect(new Viewer(page).pane('Summary')).toContainText(
    /SIGSEGV.*Null pointer dereference in total, shopd\.c:15/,
  );
});

test('the disassembler comes with the first core, and then works offline too', async ({ page }) => {
  const host = await hostDist();
  const kept = () => page.evaluate(async () => (await (await caches.open('decoders')).keys()).length);
  await page.goto(host.url);
  await expect.poll(() => page.evaluate(() => navigator.serviceWorker.controller?.state)).toBe('activated');
  expect(await kept()).toBe(0);
  await page.getByRole('button', { name: 'Unix V6' }).click();
  await expect.poll(kept).toBe(2);
  host.stop();
  await page.reload();
  await new Viewer(page).drop(...shopd());
  await expect(new Viewer(page).pane('Summary')).toContainText(/it came from order->customer/);
});

test('the policy stops the page and its worker from reaching another origin', async ({ page }) => {
  const [host, other] = [await hostDist(), await hostDist()];
  await page.goto(host.url);
  await expect.poll(() => page.workers().length).toBe(1);
  const reaches = (url) =>
    fetch(url, { mode: 'no-cors' }).then(
      () => true,
      () => false,
    );
  for (const scope of [page, page.workers()[0]]) {
    expect([await scope.evaluate(reaches, host.url), await scope.evaluate(reaches, other.url)]).toEqual([true, false]);
  }
  host.stop();
  other.stop();
});

test('installed from its tarball, the command serves a core by ranges', async ({ page }) => {
  const cwd = scratchFolder();
  const npm = (...args) =>
    execFileSync('npm', [...args, '--silent', '--ignore-scripts'], { cwd, encoding: 'utf8' }).trim();
  npm('install', '--offline', '--prefix', cwd, npm('pack', ROOT));
  const command = spawn(join(cwd, 'node_modules/.bin/coreloupe'), [fileOf('served "core".core', DEMO), '--no-open']);
  try {
    await page.goto(String((await once(command.stdout, 'data'))[0]).trim());
    const viewer = new Viewer(page);
    await expect(page).toHaveTitle('served "core".core · coreloupe');
    await expect(viewer.row('Registers', 'rsi')).toContainText('POST /checkout');
    expect(await viewer.saved(() => viewer.row('Memory map', 'stack').getByRole('button').click())).toEqual(STACK);
  } finally {
    command.kill();
  }
});

test('the command hands the page the binaries that match, and no other file that the core names', async ({ page }) => {
  test.skip(lacks('kernel cores', 'gcc'));
  const { path, folder } = run(buildWithLibrary('gcc', ['-O2', '-g']), { args: ['library'] });
  build('library.c', 'gcc', ['-O0', '-shared'], folder, 'librelay.so');
  const command = spawn(process.execPath, [join(ROOT, 'dist/cli/coreloupe.js'), path, '--no-open']);
  try {
    await page.goto(String((await once(command.stdout, 'data'))[0]).trim());
    await expect(new Viewer(page).pane('Summary')).toContainText(/node is null in weigh, scenes\.c/);
    await expect(new Viewer(page).pane('Files')).toContainText('librelay.so');
    const served = decodeURIComponent(await page.locator('meta[name=coreloupe-files]').getAttribute('content'));
    expect(served).toContain('"libc.so.6"');
    expect(served).not.toContain('librelay');
    expect(String(command.stderr.read())).toContain('librelay.so was not used. It is another build');
  } finally {
    command.kill();
  }
});
