import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from '@playwright/test';
import { GUEST_TOOLS, macCrash, windowsCrash } from '../src/testing/guests';
import { lacks, ROOT, SHARED } from '../src/testing/needs';
import { fileOf, test } from './viewer';

const sample = (name) => gunzipSync(readFileSync(`${ROOT}/src/samples/cores/${name}.gz`));

test('a core of each format agrees with its answer file', async ({ viewer, page }) => {
  test.skip(lacks('shared'));
  const names = [
    'netbsd-aout/openbsd28-i386-segv',
    'sco/synthetic-v2-long-headers',
    'aix/synthetic-core_dumpxx-long',
    'aix-ia64/synthetic-power-header',
    'unix-v6/heap-pure',
    'unix-v6/v7-segv',
  ];
  for (const name of names) {
    const path = `${SHARED}/corpus/${name}.core`;
    const { report, memory, argv } = JSON.parse(readFileSync(`${path}.expected.json`, 'utf8'));
    await viewer.open(path);
    await expect(viewer.pane('Summary')).toContainText(report.process?.name ?? argv[0]);
    await page.getByLabel('Radix').selectOption('hex');
    await page.getByLabel('Group size').selectOption('1');
    await expect(viewer.pane('Registers').getByRole('row').first()).toContainText(report.threads[0].pc);
    await expect(viewer.pane('Backtrace').locator('.frame-row').first()).toContainText(report.threads[0].pc);
    await expect(viewer.pane('Section chain').getByRole('treeitem').first()).toHaveAttribute('aria-selected', 'true');
    await viewer.goTo(memory[0].address);
    await viewer.expectSelectedBytes(memory[0].bytes.slice(0, 2));
  }
});

test('genuine minidumps and Mach-O cores agree with their answer files', async ({ viewer }) => {
  test.skip(lacks('shared'));
  for (const name of [
    'minidump/windows-i386-write-av.dmp',
    'minidump/linux-x86_64-segv.dmp',
    'minidump/macos-aarch64-crashpad.dmp',
    'mach-o/macos-x86_64-lldb-stack.core',
  ]) {
    const path = `${SHARED}/corpus/${name}`;
    const { report, memory } = JSON.parse(readFileSync(`${path}.expected.json`, 'utf8'));
    await viewer.open(path);
    await expect(viewer.pane('Summary')).toContainText(report.signal?.name ?? 'records no signal');
    await expect(viewer.pane('Registers').getByRole('row').first()).toContainText(report.threads[0].pc);
    await expect(viewer.pane('Backtrace').locator('.frame-row').first()).toContainText(report.threads[0].pc);
    await viewer.goTo(memory[0].address);
    await viewer.expectSelectedBytes(memory[0].bytes.slice(0, 2));
  }
});

test('a DLL names a minidump’s frames, and a fat file a Mach-O core’s', async ({ viewer }) => {
  test.skip(lacks(...GUEST_TOOLS));
  for (const { dump, core, program } of [windowsCrash(), macCrash()]) {
    await viewer.open(fileOf(dump ? 'app.dmp' : 'core.1', dump ?? core));
    await viewer.drop(fileOf('guest', program));
    await expect(viewer.pane('Summary')).toContainText(/null pointer read in leaf/i);
    await expect(viewer.pane('Backtrace').getByRole('treeitem')).toContainText([/leaf/, /growing/, /roomy/]);
  }
});

test('a V6 core is in octal, its program gives names, and a frame moves Stack and Hex', async ({ viewer }) => {
  await viewer.open(fileOf('core', sample('chain.core')));
  await expect(viewer.row('Registers', /^ps/)).toContainText('0170');
  await expect(viewer.page.getByText('Drop the program to name 5 frames')).toHaveCount(1);

  await viewer.drop(fileOf('other.out', Buffer.from(sample('chain.aout')).fill(0xaa, 40, 200)));
  await expect(viewer.alert).toContainText('Its text differs');
  await viewer.drop(fileOf('a.out', sample('chain.aout')));
  await expect(viewer.pane('Backtrace').getByRole('treeitem')).toHaveText([
    /fourth\(0120000, 0177777, 0, 012345\)/,
    /third/,
    /second/,
    /first\(0101, 0202\)/,
    /main/,
  ]);

  // first's frame begins with the arguments that it passed to second: 0303, 0404 and 0505.
  await viewer.row('Backtrace', 'first').getByText('first').click();
  await expect(viewer.pane('Stack').getByRole('row').first().getByRole('cell').first()).toHaveText('0303');
  await viewer.expectSelectedBytes('000303');
});

test('the inspector reads a PDP-11’s own floats', async ({ viewer }) => {
  test.skip(lacks('shared'));
  const path = `${SHARED}/corpus/unix-v6/fp-single.core`;
  await viewer.open(path);
  await viewer.goTo('@022');
  await expect(viewer.inspector).toContainText(
    `float${JSON.parse(readFileSync(`${path}.expected.json`, 'utf8')).report.threads[0].floats.fr1}`,
  );
});

test('a pc in instruction space leads there, and not into the data', async ({ viewer, page }) => {
  test.skip(lacks('shared'));
  await viewer.open(`${SHARED}/corpus/unix-v6/chain-split.core`);
  await viewer.row('Registers', /^pc/).getByRole('link', { name: '0334' }).click();
  await expect(page.getByRole('button', { name: 'Code', pressed: true })).toBeVisible();
  await expect(viewer.inspector).toContainText('0334 was mapped, but was not dumped');
  await expect(viewer.row('Memory map', 'text')).toContainText('instruction space');
});

test('SCO’s links are followed backwards, and Export converts it', async ({ viewer, page }) => {
  await page.getByRole('button', { name: 'SCO OpenServer' }).click();
  await viewer.row('Section chain', 'CORES_MAGIC').click();
  await expect(viewer.status).toContainText('CORES_MAGIC');
  for (const next of ['CORES_OFFSETS', 'CORES_UAREA', 'CORES_PREGION data']) {
    await viewer.pane('Header').getByRole('tree').press('End');
    await viewer.row('Header', 'cs_hseek').getByRole('link').click();
    await expect(viewer.status).toContainText(`${next} › cs_stype`);
  }

  const exported = (item) => viewer.saved(() => viewer.pick('Export', item));
  expect(JSON.parse(await exported('JSON')).format).toBe('sco');
  await viewer.open(fileOf('converted', await exported('Version 1')));
  await expect(viewer.status).toContainText('Version 1 core');
  await expect(viewer.pane('Summary')).toContainText('payroll -m june');
});

test('an AIX core’s name gives its pid and time', async ({ viewer, page }) => {
  await page.getByRole('button', { name: 'AIX on POWER' }).click();
  await page.getByRole('tab', { name: 'Process' }).click();
  await viewer.pane('Process').getByRole('searchbox').fill('file name');
  await expect(viewer.pane('Process').getByRole('row')).toHaveText([/Kind/, /8412/, /day 17, 09:30:05/]);
});

test('a near miss says why, and opens as that format or as plain hex', async ({ viewer, page }) => {
  const path = fileOf('odd', Buffer.from(sample('chain.core')).fill(0, 278, 279));
  await viewer.drop(path);
  await expect(viewer.alert).toContainText('The closest is a Sixth Edition core, but u_ar0');
  await page.getByRole('button', { name: 'Open as…' }).click();
  await page.getByRole('menuitem', { name: 'Sixth Edition core' }).click();
  await expect(viewer.pane('Summary')).toContainText('at your request');

  await viewer.drop(path);
  await page.getByRole('button', { name: 'Show as plain hex' }).click();
  await expect(viewer.status).toContainText('Plain hex');
  await viewer.goTo('@72');
  await viewer.expectSelectedBytes('63');
});
