import { expect } from '@playwright/test';
import { DEMO } from './demo-core';
import { fileOf, test, Viewer } from './viewer';

test.use({ permissions: ['clipboard-read', 'clipboard-write'] });

async function bookmark(viewer, address, note) {
  await viewer.goTo(address);
  await viewer.page.keyboard.press('b');
  await expect(viewer.page.getByRole('textbox', { name: `Note on ${address}` })).toBeFocused();
  await viewer.page.keyboard.type(note);
}

test('each export, with environment values only when they are asked for', async ({ viewer, page }) => {
  await viewer.open(fileOf('demo.core', DEMO));
  await bookmark(viewer, '0x600020', 'the | request');
  await page.getByRole('tab', { name: 'Process' }).click();
  await page.getByRole('button', { name: 'Show values' }).click();
  const exported = (item) => viewer.saved(() => viewer.pick('Export', item));
  const [text, markdown, json, slim] = [
    await exported('as text'),
    await exported('as Markdown'),
    await exported('as JSON'),
    await exported(/^Slim core/),
  ];
  expect(String(text)).toMatch(/^Null pointer/);
  expect(String(markdown)).toMatch(/### Bookmarks[^#]*`0x600020`.*the \\\| request/);
  expect(JSON.parse(json).process.pid).toBe(4121);
  expect([text, markdown, json, slim].filter((bytes) => bytes.includes('hunter2'))).toEqual([]);

  await viewer.pick('Export', 'Copy report');
  await expect.poll(() => viewer.clipboard()).toBe(String(markdown));
  await page.getByRole('button', { name: 'Copy backtrace' }).click();
  await expect.poll(() => viewer.clipboard()).toMatch(/^Thread 4127, crashed\n +#0 +0x400456 +shop\+0x456/);

  await page.getByRole('button', { name: 'Export' }).click();
  await page.getByRole('menuitemcheckbox', { name: 'Include environment values' }).click();
  expect(String(await viewer.saved(() => page.getByRole('menuitem', { name: 'as JSON' }).click()))).toContain(
    'TOKEN=hunter2',
  );

  await viewer.open(fileOf('slim', slim));
  await expect(viewer.pane('Summary')).toContainText('Null pointer dereference at shop+0x456');
  await viewer.close();
  await page.getByRole('button', { name: 'Unix V6' }).click();
  await page.getByRole('button', { name: 'Export' }).click();
  await expect(page.getByRole('menuitem', { name: /^Slim core/, disabled: true })).toContainText('Not supported');
});

test('a link leads a colleague with the same core to the same byte, with the bookmarks', async ({
  viewer,
  page,
  browser,
}) => {
  await viewer.open(fileOf('demo.core', DEMO));
  await page.getByLabel('Thread', { exact: true }).selectOption('1');
  await bookmark(viewer, '0x600021', 'see (this) & that.');
  await viewer.pick('Export', 'Copy link');
  await expect(viewer.status).toContainText('Copied the link');
  const link = await viewer.clipboard();
  expect(link).toBe(page.url());

  const colleague = new Viewer(await browser.newPage());
  await colleague.page.goto(link);
  await expect(colleague.page.getByRole('main')).toContainText('This link points into demo.core');
  await colleague.open(fileOf('other.core', Buffer.concat([DEMO, Buffer.alloc(1)])));
  await expect(colleague.alert).toContainText('This link is for another core');
  await colleague.open(fileOf('renamed', DEMO));
  await expect(colleague.status).toHaveText(
    await viewer.status
      .textContent()
      .then((text) => new RegExp(`^${text.replace(/(Copied|Nothing).*/, '').replace(/[()[\]]/g, '.')}`)),
  );
  await colleague.expectSelectedBytes('4f');
  await expect(colleague.page.getByLabel('Thread', { exact: true })).toHaveValue('1');
  await expect(colleague.page.getByRole('textbox', { name: /^Note on/ })).toHaveValue('see (this) & that.');
  await colleague.page.close();

  await page.goto(link.replace('0x600021:1&', '0x600022:2&'));
  await viewer.expectSelectedBytes('53 54');
});

test('bookmarks are kept for their core, and for no other', async ({ viewer, page }) => {
  await viewer.open(fileOf('demo.core', DEMO));
  await bookmark(viewer, '0x600020', 'kept');
  await bookmark(viewer, '0x600030', 'removed');
  await page.getByRole('button', { name: 'Remove the bookmark on 0x600030' }).click();
  await viewer.close();
  await expect(page).not.toHaveURL(/#/);
  await page.reload();
  await page.getByRole('button', { name: 'Unix V6' }).click();
  await page.getByRole('tab', { name: 'Bookmarks' }).click();
  await expect(viewer.pane('Bookmarks')).toContainText('Select bytes in Hex');

  await viewer.open(fileOf('again.core', DEMO));
  await page.getByRole('tab', { name: 'Bookmarks' }).click();
  await expect(page.getByRole('textbox', { name: /^Note on/ })).toHaveValue('kept');
  await viewer.pane('Bookmarks').getByRole('link').click();
  await viewer.expectSelectedBytes('50');
});
