import { expect } from '@playwright/test';
import { expectNoViolation } from './axe';
import { DEMO } from './demo-core';
import { fileOf, test } from './viewer';

for (const colorScheme of ['dark', 'light']) {
  test(`no axe violation in the ${colorScheme} theme`, async ({ viewer, page }) => {
    await page.emulateMedia({ colorScheme });
    await viewer.drop(fileOf('empty', ''));
    await expect(viewer.alert).toBeVisible();
    await expectNoViolation(page);

    await viewer.open(fileOf('demo.core', DEMO.subarray(0, -0x1000)));
    await expectNoViolation(page);

    await viewer.goTo('0x600000');
    await page.getByRole('tab', { name: 'Process' }).click();
    await page.getByRole('combobox', { name: /^Go to/ }).fill('$r');
    await expect(page.getByRole('option', { name: /\$rsp/ })).toBeVisible();
    await expectNoViolation(page);

    await page.keyboard.press('Escape');
    await page.getByRole('button', { name: 'Export' }).click();
    await expect(page.getByRole('menuitem').first()).toBeVisible();
    await expectNoViolation(page);

    await page.keyboard.press('Escape');
    await viewer.grid.press('?');
    await expect(page.getByRole('dialog', { name: 'Keyboard shortcuts' })).toContainText('Follow the pointer');
    await expectNoViolation(page);
  });
}

test('at 1024 px, every pane and control is on screen', async ({ viewer, page }) => {
  await page.setViewportSize({ width: 1024, height: 700 });
  await viewer.open(fileOf('demo.core', DEMO));
  await viewer.goTo('$sp');
  const controls = await page.locator('.top-bar, .pane-bar, .inspector-bar').locator('button, select, input').all();
  expect(controls.length).toBeGreaterThan(15);
  for (const control of controls) await expect(control).toBeInViewport({ ratio: 0.95 });
  await expect(viewer.grid.getByRole('row', { selected: true }).getByRole('gridcell').last()).toBeInViewport({
    ratio: 1,
  });
});
