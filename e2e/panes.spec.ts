import { expect } from '@playwright/test';
import { DEMO, HEAP } from './demo-core';
import { fileOf, test } from './viewer';

test.beforeEach(({ viewer }) => viewer.open(fileOf('demo.core', DEMO)));

test('Summary tells the story, and its strip leads to sp', async ({ viewer }) => {
  for (const name of ['Summary', 'Header', 'Hex', 'Section chain', 'Registers', 'Stack', 'Backtrace'])
    await expect(viewer.pane(name)).toBeInViewport();
  const summary = viewer.pane('Summary');
  for (const text of [
    'SIGSEGV',
    'Segmentation fault',
    'shop+0x456',
    'the address was 0x18',
    'shop (pid 4121)',
    'thread 4127',
    './shop --serve',
  ]) {
    await expect(summary).toContainText(text);
  }
  await expect(summary.getByRole('button', { name: /^shop, holds pc/ })).toBeVisible();
  await summary.getByRole('button', { name: /holds sp/ }).click();
  await expect(viewer.status).toContainText('address 0x7ffe00000100');
  await summary.getByRole('link', { name: '0x18' }).click();
  await expect(viewer.inspector).toContainText('0x18 is not mapped');
});

test('a field shows its bytes, a byte finds its field, and offsets are links', async ({ viewer }) => {
  await viewer.row('Section chain', 'ELF header').click();
  await viewer.row('Header', 'EI_MAG').click();
  await viewer.expectSelectedBytes('7f 45 4c 46');

  await viewer.hoverByte('00000010', 2);
  await viewer.page.mouse.down();
  await viewer.page.mouse.up();
  await expect(viewer.pane('Header').getByRole('treeitem', { selected: true })).toContainText(
    /e_machine\s*62\s*EM_X86_64/,
  );

  await viewer.pane('Header').getByRole('tree').press('ArrowDown');
  await viewer.expectSelectedBytes('00 00 00 00');
  await viewer.row('Header', 'e_phoff').getByRole('link').click();
  await expect(viewer.status).toContainText('Program headers (6) › PT_NOTE › p_type');
  await expect(viewer.pane('Section chain').getByRole('treeitem', { selected: true })).toContainText('PT_NOTE');
});

test('the section chain filters, and works by keyboard', async ({ viewer }) => {
  const chain = viewer.pane('Section chain');
  await chain.getByRole('searchbox').fill('prstatus');
  await expect(chain.getByRole('treeitem')).toHaveText([
    /^Notes/,
    /^Thread 4127 crashed/,
    /^NT_PRSTATUS\s*0x190\s*356 B/,
    /^Thread 4121/,
    /^NT_PRSTATUS/,
  ]);
  await chain.getByRole('tree').press('End');
  await viewer.pane('Header').getByRole('searchbox').fill('pr_pid');
  await expect(viewer.row('Header', 'pr_pid')).toContainText('4121');
  await chain.getByRole('searchbox').fill('no such');
  await expect(chain).toContainText("No section's name contains");
});

test('Registers and Stack explain values, for each thread', async ({ viewer, page }) => {
  await expect(viewer.row('Registers', 'rsi')).toContainText('heap → heap → "POST /checkout"');
  await expect(viewer.row('Registers', 'eflags')).toContainText('PF ZF IF RF');
  await expect(viewer.row('Stack', /^sp/)).toContainText('shop+0x123');
  await viewer.row('Stack', 'sp+0x8').getByRole('link', { name: '0x600000' }).click();
  await expect(viewer.status).toContainText('address 0x600000');

  await page.getByLabel('Register group').selectOption('SSE');
  await page.getByLabel('Lanes').selectOption('float');
  await expect(viewer.row('Registers', 'xmm0')).toContainText('{1.5, 2.5, 0, 0}');

  await page.getByLabel('Thread', { exact: true }).selectOption({ label: '4121 (main)' });
  await expect(viewer.row('Registers', 'rip')).toContainText('libc.so.6+0x1234');
  await expect(viewer.row('Stack', /^sp/)).toContainText('0x3ff8000000000000');
  await expect(viewer.pane('Summary').getByRole('button', { name: /^libc.so.6, holds pc/ })).toBeVisible();
});

test('the tables sort, filter, save and keep secrets', async ({ viewer, page }) => {
  const starts = viewer.pane('Memory map').getByRole('link');
  await viewer.pane('Memory map').getByRole('button', { name: 'Size' }).click();
  await expect(starts).toHaveText(['0xfffffffffffffff0', '0x600000', '0x400000', '0x7ffe00000000', '0x7f0000000000']);
  expect(await viewer.saved(() => viewer.row('Memory map', '0x600000').getByRole('button').click())).toEqual(HEAP);
  await viewer.pane('Memory map').getByRole('searchbox').fill('not dumped');
  await expect(starts).toHaveText(['0x400000', '0x7f0000000000']);

  await page.getByRole('tab', { name: 'Modules' }).click();
  await viewer.pane('Modules').getByRole('button', { name: 'Name' }).click();
  await expect(viewer.pane('Modules').getByRole('row')).toHaveText([/Base/, /\/lib\/libc\.so\.6/, /\/bin\/shop/]);

  await page.getByRole('tab', { name: 'Process' }).click();
  await viewer.pane('Process').getByRole('searchbox').fill('token');
  await expect(viewer.row('Process', 'TOKEN')).toContainText('••••');
  await page.getByRole('button', { name: 'Show values' }).click();
  await expect(viewer.row('Process', 'TOKEN')).toContainText('hunter2');
});

test('Go to takes addresses, sums and offsets, and Back returns', async ({ viewer, page }) => {
  await viewer.goTo('$sp+0x10');
  await expect(viewer.status).toContainText('address 0x7ffe00000110');
  await viewer.goTo('@0x1');
  await viewer.expectSelectedBytes('45');
  await viewer.goTo('0x600020');
  await viewer.expectSelectedBytes('50');

  await page.getByRole('button', { name: 'Back', exact: true }).click();
  await expect(viewer.status).toContainText('offset 0x1 ');
  await page.goBack();
  await expect(viewer.status).toContainText('address 0x7ffe00000110');
  await page.getByRole('button', { name: 'Forward' }).click();
  await expect(viewer.status).toContainText('offset 0x1 ');

  await page.keyboard.press('g');
  await page.keyboard.type('$nope\n');
  await expect(page.getByRole('listbox')).toHaveText(/This thread has no register \$nope/);
  await page.getByRole('combobox', { name: /^Go to/ }).fill('libc');
  await page.getByRole('option', { name: /libc\.so\.6/ }).click();
  await expect(viewer.inspector).toContainText('0x7f0000000000 was mapped, but was not dumped');
});

test('the layout and the theme are remembered', async ({ viewer, page }) => {
  const width = async () => Math.round((await viewer.pane('Section chain').boundingBox()).width);
  const before = await width();
  await page.mouse.move(before, 600);
  await page.mouse.down();
  await page.mouse.move(before + 100, 600, { steps: 4 });
  await page.mouse.up();
  await page.getByLabel('Theme').selectOption('light');
  const after = await width();
  expect(after).toBeGreaterThan(before + 90);

  await page.reload();
  await viewer.open(fileOf('demo.core', DEMO));
  expect(await width()).toBe(after);
  await expect(viewer.pane('Hex')).toHaveCSS('background-color', 'rgb(255, 255, 255)');
});
