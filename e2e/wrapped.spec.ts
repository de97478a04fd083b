import { randomBytes } from 'node:crypto';
import { appendFileSync, rmSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect } from '@playwright/test';
import { linuxCore } from '../src/testing/build';
import { sampleBytes } from '../src/testing/cores';
import { espImage, espLines, xtensaTask } from '../src/testing/esp';
import { lacks } from '../src/testing/needs';
import { FORMS, WRAPPERS, wrapped } from '../src/testing/wrap';
import { fileOf, test } from './viewer';

test.skip(lacks(...WRAPPERS));

const core = sampleBytes('shopd');

async function exportedJson(viewer) {
  const { page } = viewer;
  await page.getByRole('button', { name: 'Export' }).click();
  return JSON.parse(await viewer.saved(() => page.getByRole('menuitem', { name: 'Report as JSON' }).click()));
}

test('each wrapping gives the report of the plain core', async ({ viewer }) => {
  await viewer.open(fileOf('core', core));
  const plain = await exportedJson(viewer);
  for (const form of [
    'zstd, a window of 2 GiB',
    'lz4',
    'xz',
    'gzip, two members',
    'bzip2',
    'compress',
    'tar, GNU sparse',
    'zip, Zip64',
  ]) {
    await viewer.close();
    await viewer.drop(wrapped(FORMS[form], { core }));
    expect(await exportedJson(viewer), form).toEqual(plain);
  }
});

test('an apport report shows its package, and an archive of binaries joins it', async ({ viewer, page }) => {
  await viewer.open(wrapped(FORMS['apport, CRLF and a byte-order mark'], { core }));
  await page.getByRole('tab', { name: 'Process' }).click();
  await page.getByRole('searchbox', { name: 'Filter Process' }).fill('apport');
  await expect(viewer.row('Process', 'package')).toContainText('shop 1.2-3');
  await expect(viewer.row('Process', 'command line')).toContainText('shopd --port 8080');
  await viewer.drop(wrapped('tar cJf - shopd', { shopd: sampleBytes('shopd', '') }));
  await expect(viewer.pane('Summary')).toContainText('customer is null in total');
});

test('of several cores, the user picks one, and the binaries beside it are used', async ({ viewer, page }) => {
  const files = { first: linuxCore({ name: 'other' }), second: core, shopd: sampleBytes('shopd', '') };
  const archive = wrapped('zstd -q --rm second; tar czf - first second.zst shopd', files);
  await viewer.drop(archive);
  const dialog = page.getByRole('dialog', { name: 'Which of these 2 cores?' });
  await dialog.getByRole('button', { name: 'Cancel' }).click();
  await expect(page.getByRole('main')).toContainText('Drop a core dump anywhere');
  await viewer.drop(archive);
  await dialog.getByRole('button', { name: /^second.zst/ }).click();
  await expect(viewer.pane('Summary')).toContainText('customer is null in total');
});

test('a long unpacking shows progress, and Cancel leaves the open core', async ({ viewer, page }) => {
  await viewer.open(fileOf('open.core', core));
  const long = wrapped(
    'gzip < core; head -c 100000000 /dev/zero | gzip -1 > zeros; for _ in $(seq 200); do cat zeros; done',
    { core },
  );
  await viewer.drop(long);
  const panel = page.getByRole('status', { name: 'Unpacking' });
  await expect(panel).toContainText(/Unpacking attachment.*\d [MG]B/);
  await panel.getByRole('button', { name: 'Cancel' }).click();
  await expect(panel).toBeHidden();
  await expect(page).toHaveTitle('open.core · coreloupe');
  await viewer.goTo('$sp');
});

test('a stream that is cut off opens with a warning', async ({ viewer }) => {
  await viewer.open(wrapped('gzip < core | head -c -3000', { core }));
  await expect(viewer.pane('Summary')).toContainText(/SIGSEGV.*The gzip data of attachment is cut off/);
});

for (const [change, make] of [
  ['changes', (path) => appendFileSync(path, 'more')],
  ['disappears', rmSync],
]) {
  test(`a file that ${change} while it is open is said to`, async ({ viewer, page }) => {
    const path = fileOf('busy.core', core);
    await viewer.open(path);
    await page.waitForTimeout(1100);
    make(path);
    await page.evaluate(() => dispatchEvent(new Event('focus')));
    await expect(viewer.alert).toContainText('busy.core has changed, or was moved or removed');
  });
}

test.describe('in a browser that calls itself Firefox', () => {
  test.use({ userAgent: 'Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0' });

  test('what is unpacked passes through IndexedDB, and leaves no record there', async ({ viewer, page }) => {
    const data = randomBytes(70e6);
    await viewer.open(
      fileOf('core.gz', gzipSync(linuxCore({ loads: [{ address: 0x1000_0000, data }] }), { level: 0 })),
    );
    for (const at of [1e6, 40e6]) {
      await viewer.goTo(`0x10000000+${at}`);
      await viewer.expectSelectedBytes(data.toString('hex', at, at + 1));
    }
    const records = await page.evaluate(async () => {
      const resultOf = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
      const database = await resultOf(indexedDB.open('coreloupe.spill'));
      return resultOf(database.transaction('passing').objectStore('passing').count());
    });
    expect(records).toBe(0);
  });
});

test('an ESP32’s serial log opens as the core in it', async ({ viewer }) => {
  const log = ['Guru Meditation Error', ...espLines(espImage(xtensaTask(), 0x102)), 'Rebooting...'].join('\r\n');
  await viewer.open(fileOf('monitor.log', Buffer.from(log)));
  await expect(viewer.pane('Summary')).toContainText('LoadProhibited');
  await expect(viewer.pane('Summary')).toContainText('Null pointer read');
  await expect(viewer.pane('Backtrace')).toContainText('400d3000');
});
