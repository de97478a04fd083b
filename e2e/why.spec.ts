import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { lazy } from '../src/bytes/lazy';
import { build, crash, crasherPath, run, scratchFolder } from '../src/testing/crash';
import { gdb, gdbFrames } from '../src/testing/gdb';
import { lacks } from '../src/testing/needs';
import { test } from './viewer';

test.skip(lacks('kernel cores', 'gcc', 'g++', 'gdb-multiarch'));

const shop = lazy(() => run(build('scenes.cc', 'g++', ['-O2', '-g', '-pthread']), { args: ['method'] }));
const scenes = lazy(() => build('scenes.c', 'gcc', ['-O2', '-g', '-pthread']));
const frames = (viewer) => viewer.pane('Backtrace').getByRole('treeitem');

test('a binary that is dropped later gives the sentence, the frames, the code and the source', async ({
  viewer,
  page,
}) => {
  const crashed = shop();
  const [theirs] = Object.values(gdbFrames(crashed));
  const summary = viewer.pane('Summary');
  await viewer.open(crashed.path);
  await expect(summary).toContainText(/Null pointer dereference at crasher\+0x.*Drop crasher/);
  await viewer.show('Disassembly');
  await expect(viewer.pane('Disassembly')).toContainText('Drop crasher to see it');

  await viewer.drop(scenes().program);
  await expect(viewer.alert).toContainText('It is another build');
  await viewer.drop(crashed.program);
  await expect(summary.getByRole('heading')).toHaveText(
    new RegExp(`^this->customer is null in shop::Order::\\w+, scenes.cc:${theirs[0].line}$`),
  );
  await expect(summary).toContainText('null pointer read at 0x10');
  await viewer.show('Disassembly', 'Registers');
  for (const [index, frame] of theirs.slice(0, 4).entries())
    await expect(frames(viewer).nth(index)).toContainText(
      new RegExp(`${frame.function.match(/(\w+)(<.*)?$/)[1]}.*scenes.cc:${frame.line}`),
    );
  await expect(viewer.row('Disassembly', 'fault')).toContainText(theirs[0].pc);

  const caller = theirs.findIndex((frame) => frame.function.includes('price'));
  await frames(viewer).nth(caller).click();
  const [, rsp] = gdb([crashed.program, crashed.path], `frame ${caller}`, 'p/x $rsp').match(/\$1 = (\w+)/);
  await expect(viewer.row('Registers', /^rsp/)).toContainText(rsp);
  await viewer.show('Stack');
  await expect(viewer.pane('Stack')).toContainText(`from ${rsp}`);
  await expect(viewer.row('Disassembly', 'returns here')).toContainText(theirs[caller].pc);
  await viewer
    .row('Disassembly', /call.*checkout/)
    .getByRole('link', { name: /checkout/ })
    .click();
  await expect(viewer.pane('Disassembly').locator('p')).toContainText('checkout');
  await page.keyboard.press('x');
  await page.keyboard.press('z');
  await expect(viewer.inspector).toContainText('from crasher, not in the core');
  await page.keyboard.press('Escape');

  await viewer.show('Source');
  await expect(viewer.pane('Source')).toContainText('Drop scenes.cc');
  await viewer.drop(crasherPath('scenes.cc'));
  // Source follows the selected code, until a frame is chosen again.
  await expect(viewer.pane('Source').locator('[aria-current]')).toContainText('long checkout(const Order &order)');
  await frames(viewer).nth(caller).click();
  await expect(viewer.pane('Source').locator('[aria-current]')).toContainText('return checkout(order) * count');
  await summary.getByRole('link', { name: /^scenes.cc/ }).click();
  await expect(viewer.pane('Source').locator('[aria-current]')).toContainText(new RegExp(`^${theirs[0].line}`));
});

test('a folder gives the core, its compressed debug file and its source', async ({ viewer }) => {
  const { path, program } = run(scenes(), { args: ['assertion'] });
  const folder = join(scratchFolder(), 'crash');
  mkdirSync(join(folder, 'deep/er'), { recursive: true });
  copyFileSync(path, join(folder, 'dump'));
  execFileSync('objcopy', [
    '--only-keep-debug',
    '--compress-debug-sections=zstd',
    program,
    join(folder, 'deep/er/any name'),
  ]);
  execFileSync('strip', ['-o', join(folder, 'deep/crasher'), program]);
  copyFileSync(shop().program, join(folder, 'crasher'));
  writeFileSync(
    join(folder, 'deep/scenes.c'),
    `\ufeff${readFileSync(crasherPath('scenes.c'), 'utf8').replaceAll('\n', '\r\n')}`,
    'utf16le',
  );
  await viewer.drop(folder);
  const summary = viewer.pane('Summary');
  await expect(summary).toContainText(/Assertion failed in checked, scenes.c:\d+.*n == 0/);
  await expect(summary).not.toContainText('was not used');
  await summary.getByRole('link', { name: /^scenes.c/ }).click();
  await expect(viewer.pane('Source').locator('[aria-current]')).toContainText('assert(n == 0)');
  await viewer.show('File', 'Modules');
  await expect(viewer.row('Modules', 'crasher')).toContainText('nothing');
  await expect(viewer.row('Modules', 'libc.so.6')).toContainText('its file');
});

test('recursion is folded and unfolds, and Go to completes a symbol', async ({ viewer, page }) => {
  const { path, program } = crash(`volatile int n;
    __attribute__((noinline)) int descend(int left) { return (left > 1 ? descend(left - 1) : *(volatile int *)8) ^ n; }
    int main(void) { return descend(74880) ^ n; }`);
  await viewer.drop(path, program);
  await expect(frames(viewer).nth(0)).toContainText('descend × 74,880');
  await expect(frames(viewer).nth(1)).toContainText(/^74880main/);
  await frames(viewer).nth(0).click();
  await page.keyboard.press('ArrowRight');
  await expect(frames(viewer).nth(1)).toContainText(/^1descend/);

  await page.getByRole('combobox', { name: /^Go to/ }).fill('desc');
  await page.getByRole('option', { name: /^descend/ }).click();
  await expect(viewer.status).toContainText(gdb([program, path], 'p/x &descend').match(/\$1 = (\w+)/)[1]);
});

test('threads are grouped, and a frame beneath a handler is shown on its own stack', async ({ viewer, page }) => {
  await viewer.drop(run(scenes(), { args: ['threads'] }).path, scenes().program);
  await expect(viewer.pane('Backtrace').locator('optgroup')).toHaveCount(3);
  await expect(page.locator('optgroup[label^="3 threads"] option')).toHaveCount(3);

  await viewer.drop(run(scenes(), { args: ['other-stack'] }).path, scenes().program);
  await viewer.row('Backtrace', 'signal handler called').waitFor();
  await viewer.show('Registers');
  await viewer.row('Backtrace', 'main').locator('.frame-number').click();
  await expect(viewer.row('Registers', /^rsp/)).toContainText('0x7ff');
  await viewer.show('Stack');
  await expect(viewer.pane('Stack')).toContainText('from 0x7ff');
});

test('Registers marks what caused the fault, in the frame and the thread that it came in', async ({ viewer, page }) => {
  const marked = viewer.pane('Registers').locator('.blamed');
  const divided = crash('int main() { asm volatile("xor %r14d, %r14d; divl %r14d"); }');
  await viewer.drop(divided.path, divided.program);
  await viewer.show('File');
  await expect(marked).toHaveText([/^r14.*the divisor/]);
  await expect(marked).toBeInViewport();

  const handled = crash(`void die(int n) { abort(); }
    int main() {
      signal(SIGSEGV, die);
      asm volatile("mov $0x12340000, %r13; mov $2, %r12; movl $1, (%r13,%r12,8)");
    }`);
  await viewer.drop(handled.path, handled.program);
  await expect(viewer.pane('Summary')).toContainText('write to address 0x12340010');
  await viewer.show('File');
  await frames(viewer).first().click();
  await expect(viewer.row('Registers', /^r13/)).not.toContainText('faulting');
  await viewer.row('Backtrace', 'main').getByText('main').click();
  await expect(marked).toHaveText([/^r12.*used by the faulting write/, /^r13.*used by the faulting write/]);

  const threaded = crash(`int main() {
    pthread_t idle;
    pthread_create(&idle, 0, (void *)pause, 0);
    asm volatile("xor %ebx, %ebx; mov 8(%rbx), %eax");
  }`);
  await viewer.drop(threaded.path, threaded.program);
  await expect(viewer.pane('Summary')).toContainText('one of 2');
  await viewer.show('File');
  await expect(marked).toHaveText([/^rbx.*used by the faulting read/]);
  await page.getByLabel('Thread', { exact: true }).selectOption('1');
  await expect(marked).toHaveCount(0);
  await expect(viewer.row('Registers', /^rbx/)).toBeVisible();
});

test('a fault that a handler passed to another thread leads to its own frame and instruction', async ({ viewer }) => {
  const crashed = run(build('handlers.c', 'gcc', ['-O1', '-g', '-pthread']), { args: ['store', 'relay', 'st'] });
  const summary = viewer.pane('Summary');
  await viewer.drop(crashed.path, crashed.program);
  await expect(summary.getByRole('heading')).toHaveText(/^target is null in store, handlers.c:\d+$/);
  await expect(summary).toContainText('a handler raised it again');
  await summary.getByRole('link', { name: 'store', exact: true }).click();
  const faulted = Object.values(gdbFrames(crashed))
    .flat()
    .find((frame) => frame.function === 'store');
  await expect(viewer.row('Disassembly', 'fault')).toContainText(faulted.pc);
});
