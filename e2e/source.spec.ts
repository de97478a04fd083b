import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { lazy } from '../src/bytes/lazy';
import { crash, run, scratchFolder } from '../src/testing/crash';
import { lacks, ROOT } from '../src/testing/needs';
import { fileOf, test, Viewer } from './viewer';

test.skip(lacks('kernel cores', 'gcc', 'clang-16'));

const TILL = `#include <stdlib.h>
struct address { int zone; };
struct order { int id; struct address *to; };
int count = 900;
int settle(struct order *order, const char *key) {
  int net = count + 1;
  for (int net = 0; net < 2; net++) count += net;
  {
    int net = 7;
    int count = net * 3;
    return order->to->zone + count;
  }
}
int main(void) {
  struct order order = {42, 0};
  return settle(&order, getenv("KEY"));
}
`;

function built(compiler) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'till.c'), TILL);
  execFileSync(compiler, ['-gdwarf-5', '-o', 'crasher', 'till.c'], { cwd: folder });
  return {
    ...run({ folder, program: join(folder, 'crasher') }, { env: ['KEY=hunter2-hunter2'] }),
    source: join(folder, 'till.c'),
  };
}
const byGcc = lazy(() => built('gcc'));
const line = (viewer, number) => viewer.row('Source', new RegExp(`^${number}\\D`));
const file = (viewer, name) => viewer.pane('Files').getByRole('listitem').filter({ hasText: name });

test('each name in the source has the value of its own variable, and secrets stay masked', async ({ viewer, page }) => {
  const { path, program, source } = byGcc();
  await viewer.drop(path, program, source);
  await expect(line(viewer, 11).locator('mark')).toHaveText('order->to');
  await expect(line(viewer, 6)).toContainText('net = 901');
  await expect(line(viewer, 9).locator('.line-values')).toHaveText('net = 7');
  await expect(line(viewer, 7).locator('.line-values')).toHaveCount(0);
  await expect(line(viewer, 5)).toContainText('key = ');
  await expect(line(viewer, 5)).not.toContainText('hunter2');

  const tip = page.getByRole('tooltip');
  const point = (number, name) => line(viewer, number).getByText(name, { exact: true }).last().hover();
  // The loop's `net` has gone, and the global `count` is hidden. The worker answers in order.
  await point(7, 'net');
  await point(6, 'count');
  await point(11, 'count');
  await expect(tip).toHaveText('count · int21');
  await point(11, 'to');
  await expect(tip).toContainText(/order->to.*0x0/);
});

test('an edited source is warned of, by its MD5 or by its variables, and a copy is used', async ({ viewer }) => {
  const warning = viewer.pane('Source').getByRole('note');
  const { path, program } = built('clang-16');
  await viewer.drop(path, program, fileOf('till.c', TILL.replace('900', '901')));
  await expect(warning).toContainText('its MD5 differs');
  await viewer.drop(fileOf('till (1).c', TILL.replaceAll('\n', '\r\n')));
  await expect(file(viewer, 'till.c')).toContainText('as compiled');
  await expect(warning).toHaveCount(0);
  await viewer.drop(fileOf('other.c', TILL));
  await expect(viewer.status).toContainText('Kept other.c, but no frame');

  await viewer.drop(byGcc().path, byGcc().program, fileOf('till.c', `// new\n${TILL}`));
  await expect(warning).toContainText('seems to have been edited');
  await expect(viewer.pane('Source').locator('.line-values')).toHaveCount(0);
});

test('files stay for the life of the tab, in any order, and libc is not asked for', async ({ viewer, page }) => {
  const { path, program, source, folder } = byGcc();
  const button = page.getByRole('button', { name: /^Files/ });
  await viewer.drop(program);
  await expect(page.getByRole('main')).toContainText('Kept crasher. Now drop the core.');
  await viewer.drop(path);
  await expect(button).toHaveText('Files 1 of 2');
  await expect(file(viewer, 'till.c')).toContainText('would show 2 frames');
  await expect(file(viewer, 'libc.so.6')).toContainText('optional');
  await expect(viewer.row('Source', 'fault')).toContainText('mov');
  await viewer.drop(source);
  await expect(button).toHaveText('Files 2 of 2');

  await viewer.drop(crash('int main(void) { return *(volatile int *)0; }').path);
  await expect(button).toHaveText('Files 0 of 1');
  await expect(viewer.pane('Summary')).not.toContainText('was not used');
  await viewer.drop(run({ folder, program }).path);
  await expect(line(viewer, 6)).toContainText('net = 901');
});

test('the command serves a source from its recorded path, but not what a link there leads to', async ({ page }) => {
  const { path, source } = built('gcc');
  async function visit(check) {
    const command = spawn(process.execPath, [join(ROOT, 'dist/cli/coreloupe.js'), path, '--no-open']);
    try {
      await page.goto(String((await once(command.stdout, 'data'))[0]).trim());
      await check(new Viewer(page).pane('Source'));
    } finally {
      command.kill();
    }
  }
  await visit((pane) => expect(pane.locator('[aria-current]')).toContainText('order->to->zone'));
  rmSync(source);
  symlinkSync(fileOf('notes', TILL), source);
  await visit((pane) => expect(pane).toContainText('Drop till.c'));
});
