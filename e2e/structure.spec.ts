import { join } from 'node:path';
import { expect } from '@playwright/test';
import { sampleBytes } from '../src/testing/cores';
import { ROOT } from '../src/testing/needs';
import { DEMO } from './demo-core';
import { fileOf, test } from './viewer';

test('Header opens on the first header, is filtered and saved, and the chain finds a field', async ({ viewer }) => {
  await viewer.open(fileOf('shopd.core', sampleBytes('shopd')));
  const header = viewer.pane('Header');
  const selected = header.getByRole('treeitem', { selected: true });
  await expect(selected).toContainText('EI_MAG');
  await header.getByRole('searchbox').fill('e_phoff');
  await expect(header.getByRole('treeitem')).toHaveText([/^e_phoff0x40 .*0x20 8 uint64_t$/]);
  const csv = await viewer.saved(() => viewer.pick(/^Save$/, 'as CSV'));
  expect(csv.toString().split('\r\n')[1]).toMatch(/^e_phoff,0x20,8,uint64_t,0x40,/);

  await header.getByRole('searchbox').fill('pr_cursig');
  await header.getByRole('link', { name: 'Look in the section chain' }).click();
  await viewer.row('Section chain', 'NT_PRSTATUS').click();
  await expect(selected).toContainText('SIGSEGV');
  await viewer.expectSelectedBytes('0b 00');

  await viewer.pane('Section chain').locator('.file-blocks .is-gap').click();
  await expect(viewer.status).toContainText('Padding');
});

test('Go to finds a note and offers a search, and a pasted address offers its pointers', async ({ viewer, page }) => {
  await viewer.open(fileOf('demo.core', DEMO));
  const box = page.getByRole('combobox', { name: /^Go to/ });
  await box.fill('NT_PRPSINFO');
  await box.press('Enter');
  await expect(viewer.pane('Header').getByRole('tree')).toBeFocused();
  await expect(viewer.status).toContainText('NT_PRPSINFO');
  await box.fill('POST /checkout');
  await page.getByRole('option', { name: /^Search for this text/ }).click();
  const results = page.getByLabel('Search results');
  await expect(results).toContainText('0x600020');

  const wanted = page.getByRole('searchbox', { name: 'Search for' });
  await wanted.fill('0x600020');
  await wanted.press('Enter');
  await page.getByRole('link', { name: 'Find pointers to it' }).click();
  await expect(results).toContainText('0x600000');
  await wanted.fill('*($sp+8)');
  await wanted.press('Enter');
  await expect(results).toContainText('0x7ffe00000108');
});

test('file:line shows that line, whether or not a frame is at it', async ({ viewer, page }) => {
  const files = [fileOf('shopd.core', sampleBytes('shopd')), fileOf('shopd', sampleBytes('shopd', ''))];
  await viewer.drop(...files, join(ROOT, 'src/samples/programs/shopd.c'));
  const current = viewer.pane('Source').locator('[aria-current]').getByRole('rowheader');
  await expect(current).toHaveText('15');
  for (const line of ['40', '18']) {
    await page.getByRole('combobox', { name: /^Go to/ }).fill(`shopd.c:${line}`);
    await page.keyboard.press('Enter');
    await expect(current).toHaveText(line);
  }
  await expect(viewer.pane('Backtrace').getByRole('treeitem', { selected: true })).toContainText('checkout');
});
