import { readFileSync } from 'node:fs';
import { expect } from '@playwright/test';
import { bytesOf, elfCore, linuxCore } from '../src/testing/build';
import { scratchFolder } from '../src/testing/crash';
import { lacks, SHARED } from '../src/testing/needs';
import { DEMO } from './demo-core';
import { fileOf, test } from './viewer';

test('each sample opens with one click', async ({ viewer, page }) => {
  await expect(page.getByRole('main')).toContainText('Nothing is uploaded');
  const samples = {
    'Null pointer': 'customer is null in total',
    'Stack overflow': 'Stack overflow',
    'Failed assertion': 'SIGABRT',
    'Another CPU': 'meter.c:6',
    'Unix V6': 'Wild pointer write in fourth',
    'NetBSD a.out made up': 'report -v',
    'SCO OpenServer made up': 'only against documents',
    'AIX on POWER made up': 'SA_FULLDUMP',
    'AIX on Itanium made up': 'SIGILL',
  };
  for (const [title, expected] of Object.entries(samples)) {
    await page.getByRole('button', { name: title }).click();
    await expect(viewer.pane('Summary')).toContainText(expected);
    await viewer.close();
  }
});

test('real cores open one over another, and agree with their answer files', async ({ viewer }) => {
  test.skip(lacks('shared'));
  for (const name of ['linux-sparc64-threads', 'netbsd-aarch64-1lwp', 'linux-m68k-segv', 'linux-x86_64-sigfpe']) {
    const path = `${SHARED}/corpus/elf/${name}.core`;
    const { report, memory } = JSON.parse(readFileSync(`${path}.expected.json`, 'utf8'));
    await viewer.open(path);
    await expect(viewer.pane('Summary')).toContainText(report.process.name);
    await expect(viewer.pane('Summary')).toContainText(report.signal.name);
    await expect(viewer.pane('Registers').getByRole('row').first()).toContainText(report.threads[0].pc);
    await expect(viewer.page.getByRole('button', { name: 'Back', exact: true })).toBeDisabled();
    await viewer.goTo(memory[0].address);
    await viewer.expectSelectedBytes(memory[0].bytes.slice(0, 2));
  }
});

test('the picker takes several files, and finds the core among them', async ({ viewer, page }) => {
  await page
    .locator('input[type=file]')
    .first()
    .setInputFiles([fileOf('notes.txt', 'hello'), fileOf('x', DEMO)]);
  await expect(viewer.pane('Summary')).toContainText('notes.txt was not used. It is not an executable');
});

test('the start page listens for a drop from the moment that it shows', async ({ viewer, page }) => {
  await page.addInitScript(() => {
    new MutationObserver((_, observer) => {
      if (!document.querySelector('main')) return;
      observer.disconnect();
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([], 'early'));
      dispatchEvent(new DragEvent('drop', { dataTransfer }));
    }).observe(document, { childList: true, subtree: true });
  });
  await page.reload();
  await expect(viewer.alert).toContainText('Cannot open early');
});

test('a drop is taken though the element under it has just been replaced', async ({ viewer, page }) => {
  await page.evaluate(() => {
    const cover = () => Object.assign(document.createElement('aside'), { style: 'position: fixed; inset: 0' });
    document.body.append(cover());
    for (const type of ['dragenter', 'dragover']) addEventListener(type, ({ target }) => target.replaceWith(cover()));
  });
  await viewer.open(fileOf('demo.core', DEMO));
  await expect(page.getByText('Drop to open')).toBeHidden();
});

test('a wrong drop says what it is, and the open core stays', async ({ viewer }) => {
  await viewer.open(fileOf('demo.core', DEMO));
  const wrong = [
    [fileOf('empty', ''), 'This file is empty'],
    [scratchFolder(), 'This folder is empty'],
    [
      fileOf(
        'libx.so',
        bytesOf(64, true, [
          [0, '\x7fELF\x02\x01'],
          [16, 2, 3],
        ]),
      ),
      'libx.so was not used',
    ],
    [fileOf('log', 'Segmentation fault\n'), 'text file'],
    [fileOf('lfs', 'version https://git-lfs.github.com/spec/v1\nsize 12\n'), 'git lfs pull'],
    [fileOf('vmcore', elfCore({ machine: 62, notes: [['VMCOREINFO', 0, Buffer.alloc(4)]] })), 'kernel dump'],
  ];
  for (const [path, message] of wrong) {
    await viewer.drop(path);
    await expect(viewer.alert).toContainText(message);
  }
  await viewer.goTo('0x600020');
  await viewer.expectSelectedBytes('50');
});

test('a truncated core says how much is missing, and shows lost bytes as lost', async ({ viewer }) => {
  await viewer.open(fileOf('cut.core', DEMO.subarray(0, -0x1f08)));
  await expect(viewer.pane('Summary')).toContainText('7.9 kB is missing, and 2 regions are cut off');
  await expect(viewer.row('Stack', 'sp+0x8')).toContainText('lost');
  await viewer.goTo('$sp+8');
  await expect(viewer.row('Hex', '7ffe00000100')).toContainText(/23 01 40 00 00 00 00 00 +\?\? \?\?/);
  await expect(viewer.inspector).toContainText('is lost');
});

test('a core with nothing but a header opens, and each pane says why it is empty', async ({ viewer }) => {
  await viewer.open(fileOf('stub.core', DEMO.subarray(0, 64)));
  await expect(viewer.pane('Registers')).toContainText('describes no thread');
  await expect(viewer.pane('Stack')).toContainText('no stack pointer');
  await expect(viewer.pane('Memory map')).toContainText('describes no memory');
});

test('text from a core stays text', async ({ viewer }) => {
  await viewer.open(fileOf('evil.core', linuxCore({ name: '<b>x</b>\xe2\x80\xae', args: '<img src=x>\x1b' })));
  await expect(viewer.pane('Summary')).toContainText('<b>x</b>\\u202e');
  await expect(viewer.pane('Summary')).toContainText('<img src=x>\\x1b');
});

/** Before any drop there is one worker, which the next core will get. */
async function waitingWorker(page) {
  await expect.poll(() => page.workers()).toHaveLength(1);
  return page.workers()[0];
}

/** Returns once the page has ended the worker, so that no later drop can be given it. */
async function crash(worker, viewer) {
  const ended = new Promise((resolve) => worker.once('close', resolve));
  const throwLater = () =>
    setTimeout(() => {
      throw new Error('out of luck');
    });
  // The worker may be gone before it has answered.
  await Promise.all([ended, worker.evaluate(throwLater).catch(() => ended)]);
  viewer.faults.splice(0, Infinity, ...viewer.faults.filter((fault) => !fault.includes('out of luck')));
}

test('a failure in the worker shows a message, and the next drop works', async ({ viewer, page }) => {
  const worker = await waitingWorker(page);
  await viewer.open(fileOf('demo.core', DEMO));
  await crash(worker, viewer);
  await expect(viewer.alert).toContainText('out of luck');
  await viewer.open(fileOf('again.core', DEMO));
  await expect(viewer.alert).toBeHidden();
});

test('a worker that failed before the drop is replaced without a message', async ({ viewer, page }) => {
  await crash(await waitingWorker(page), viewer);
  await expect(viewer.alert).toBeHidden();
  await viewer.open(fileOf('demo.core', DEMO));
  await expect(viewer.alert).toBeHidden();
});
