import { expect } from '@playwright/test';
import { crash } from '../src/testing/crash';
import { lacks } from '../src/testing/needs';
import { DEMO, STACK } from './demo-core';
import { fileOf, test } from './viewer';

test.use({ permissions: ['clipboard-read', 'clipboard-write'] });

test.describe('with a small core', () => {
  test.beforeEach(({ viewer }) => viewer.open(fileOf('demo.core', DEMO)));

  test('the keys move through folded gaps to both ends of the 64-bit space', async ({ viewer, page }) => {
    await viewer.goTo('0x6000ff');
    await page.keyboard.press('ArrowRight');
    await expect(viewer.grid.getByRole('row', { selected: true })).toContainText('not mapped');
    await page.keyboard.press('ArrowDown');
    await expect(viewer.grid.getByRole('row', { selected: true })).toContainText('128 KiB not dumped · libc.so.6');
    await page.keyboard.press('Control+End');
    await expect(viewer.status).toContainText('address 0xffffffffffffffff');
    await expect(viewer.grid).toContainText('the very top ...');
    await page.keyboard.press('Home');
    await viewer.expectSelectedBytes('74');
    await page.keyboard.press('Control+Home');
    await expect(viewer.status).toContainText('address 0x0 ');

    await viewer.goTo('$sp+8');
    await page.keyboard.press('Enter');
    await expect(viewer.status).toContainText('address 0x600000');
    await page.keyboard.press('f');
    await expect(viewer.status).toContainText(`offset 0x${(DEMO.indexOf('POST') - 0x20).toString(16)}`);
  });

  test('the wheel and the scrollbar span everything', async ({ viewer, page }) => {
    await viewer.goTo('@0');
    await viewer.grid.hover();
    await page.mouse.wheel(0, 200);
    await expect(viewer.grid.getByRole('rowheader').first()).toHaveText('000000a0');
    const { x, y, height } = await viewer.pane('Hex').locator('.scrollbar').boundingBox();
    await page.mouse.move(x + 5, y + 15);
    await page.mouse.down();
    await page.mouse.move(x + 5, y + height + 50, { steps: 5 });
    await page.mouse.up();
    await expect(viewer.grid.getByRole('rowheader').last()).toHaveText(
      ((DEMO.length - 1) & ~15).toString(16).padStart(8, '0'),
    );
  });

  test('a range is copied as hex or text, and saved', async ({ viewer, page }) => {
    const clipboard = () => page.evaluate(() => navigator.clipboard.readText());
    await viewer.goTo('0x600020');
    await viewer.hoverByte('600020', 0);
    await page.mouse.down();
    await viewer.hoverByte('600020', 3);
    await page.mouse.up();
    await viewer.expectSelectedBytes('50 4f 53 54');
    await page.keyboard.press('Control+c');
    await expect.poll(clipboard).toBe('50 4f 53 54');
    for (let count = 0; count < 10; count++) await page.keyboard.press('Shift+ArrowRight');
    await viewer.pick('Copy…', 'Copy text');
    await expect.poll(clipboard).toBe('POST /checkout');

    const save = (item) => viewer.saved(() => viewer.pick('Save…', item));
    expect(String(await save(/The selection/))).toBe('POST /checkout');
    await viewer.goTo('$sp');
    expect(await save(/The region stack/)).toEqual(STACK);

    await viewer.goTo('0x6000ff');
    await page.keyboard.press('Shift+ArrowRight');
    await viewer.pick('Copy…', 'Copy hex');
    await expect(viewer.alert).toContainText('Address 0x600100 is not mapped');
  });

  test('the inspector, groups and octal', async ({ viewer, page }) => {
    await viewer.goTo('$sp+0x18');
    await expect(viewer.inspector).toContainText(/int8\s*254 \/ -2.*int64\s*-2/);
    await viewer.goTo('$sp+0x10');
    await expect(viewer.inspector).toContainText(/double\s*1\.5/);
    await viewer.goTo('0x600020');
    await expect(viewer.inspector).toContainText('"POST /checkout"');
    await viewer.goTo('$sp');
    await expect(viewer.inspector).toContainText('0x400123 shop+0x123');

    for (const [size, text] of [
      ['2', '0123'],
      ['4', '00400123'],
      ['8', '0000000000400123'],
    ]) {
      await page.getByLabel('Group size').selectOption(size);
      await viewer.expectSelectedBytes(text);
    }
    await page.getByLabel('Group size').selectOption('2');
    await page.getByLabel('Radix').selectOption('octal');
    await viewer.expectSelectedBytes('000443');
  });
});

test('the last byte of the stack of a core of more than 4 GiB', async ({ viewer, page }) => {
  test.skip(lacks('kernel cores', 'gcc'));
  const { path, output } = crash(`int main() {
    ((char *)mmap(0, 5ul << 30, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0))[0] = 1;
    char line[999];
    unsigned long start, end;
    for (FILE *maps = fopen("/proc/self/maps", "r"); fgets(line, sizeof line, maps);)
      if (strstr(line, "[stack]")) sscanf(line, "%lx-%lx", &start, &end);
    ((char *)end)[-1] = 0x5a;
    printf("%#lx", end - 1);
    fflush(stdout);
    abort();
  }`);
  await viewer.open(path);
  await expect(viewer.status).toContainText('5.4 GB');
  await viewer.goTo(output);
  await viewer.expectSelectedBytes('5a');
  await page.keyboard.press('f');
  await expect(viewer.status).toContainText(/offset 0x14[\da-f]{4}fff /);
  await viewer.expectSelectedBytes('5a');
});
