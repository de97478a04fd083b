/** A short run in the system's Firefox and WebKit, of what differs between browsers. */
import { randomBytes } from 'node:crypto';
import { readFileSync, renameSync, truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@playwright/test';
import { linuxCore } from '../src/testing/build';
import { sampleBytes } from '../src/testing/cores';
import { lacks, ROOT } from '../src/testing/needs';
import { DEMO } from './demo-core';
import { firefox } from './engines/firefox';
import { CONTROL, ENTER, Tab } from './engines/tab';
import { webkit } from './engines/webkit';
import { fileOf, hostDist } from './viewer';

const SINGLE_FILE = pathToFileURL(join(ROOT, 'dist/coreloupe.html')).href;
const SUMMARY = '[aria-label=Summary]';
const SEARCH_BOX = '[aria-label="Search for"]';
const HITS = '[aria-label="Search results"] [role=row]';

async function search(tab, text) {
  await tab.click('[role=tab]', 'File');
  await tab.click('[role=tab]', 'Search');
  await tab.type(SEARCH_BOX, text + ENTER);
}

async function exportBy(tab, item) {
  await tab.click('button', 'Export');
  await tab.click('[role=menuitem]', item);
}

/** Pastes over the text to search for. The page's word that it has copied lasts too short a time to wait for. */
async function expectToPaste(tab, text) {
  await expect(async () => {
    await tab.click(SEARCH_BOX);
    await tab.press(CONTROL, 'a');
    await tab.press(CONTROL, 'v');
    expect(await tab.run((selector) => document.querySelector(selector).value, SEARCH_BOX)).toContain(text);
  }).toPass({ timeout: 30_000 });
}

/** Both browsers save into their home. */
async function exportedJson(tab, name) {
  await exportBy(tab, 'as JSON');
  let report;
  await expect(() => {
    report = JSON.parse(readFileSync(join(tab.home, `${name}.json`), 'utf8'));
  }).toPass({ timeout: 30_000, intervals: [50] });
  return report;
}

test.describe.configure({ mode: 'parallel' });

for (const [engine, ...programs] of [
  [firefox, 'firefox-esr'],
  [webkit, 'WebKitWebDriver', 'Xvfb'],
]) {
  test.describe(engine.name, () => {
    test.describe.configure({ mode: 'default' });
    test.skip(lacks(...programs));
    const tab = new Tab();
    let host;
    test.beforeAll(async () => {
      const published = { 'core.gz': fileOf('core.gz', gzipSync(DEMO)), core: fileOf('core', DEMO) };
      host = await hostDist(published, { encodes: true, partFor: (start, end) => [start, Math.min(end, start + 999)] });
      await tab.start(engine);
    });
    test.afterAll(() => Promise.all([host.stop(), tab.stop()]));

    for (const [way, text, bytes] of [
      ['hosted', './shopd', '2e 2f 73 68 6f 70 64'],
      ['from a file', '--port', '2d 2d 70 6f 72 74'],
    ]) {
      test(`${way}, a core opens, takes its program, and is searched, copied from and exported`, async () => {
        const name = way.replaceAll(' ', '-');
        await tab.visit(way === 'hosted' ? host.url : SINGLE_FILE);
        await tab.pick(fileOf(name, sampleBytes('shopd')));
        await tab.find(SUMMARY, 'SIGSEGV');
        await tab.pick(fileOf('shopd', sampleBytes('shopd', '')));
        await tab.find(SUMMARY, 'it came from order->customer');
        const underline = () => getComputedStyle(document.querySelector('.story .link')).textDecorationLine;
        expect(await tab.run(underline)).toBe('underline');

        await search(tab, text.toUpperCase());
        await tab.click(HITS, text);
        await tab.click('button', 'Copy…');
        await tab.click('[role=menuitem]', 'Copy hex');
        await expectToPaste(tab, bytes);

        const { signal, threads } = await exportedJson(tab, name);
        expect([signal.name, signal.faultAddress]).toEqual(['SIGSEGV', '0x18']);
        expect(threads[0].frames[0]).toMatchObject({ function: 'total', line: 15 });
      });
    }

    test('from a file, a compressed core too large for one batch is searched to its end', async () => {
      const data = Buffer.concat([randomBytes(34e6), Buffer.from('the last words')]);
      await tab.visit(SINGLE_FILE);
      await tab.pick(fileOf('core.gz', gzipSync(linuxCore({ loads: [{ address: 0x1000_0000, data }] }), { level: 0 })));
      await search(tab, 'the last words');
      await tab.find(HITS, `0x${(0x1000_0000 + 34e6).toString(16)}`);
    });

    test('a core that was replaced is not searched', async () => {
      const path = fileOf('core', DEMO);
      utimesSync(path, 1e9, 1e9);
      await tab.visit(host.url);
      await tab.pick(path);
      await tab.find('[aria-label=Registers]', 'POST /checkout');
      renameSync(fileOf('core', Buffer.from(DEMO.toString('latin1').replace('POST', 'HEAD'), 'latin1')), path);
      await search(tab, '/checkout');
      await tab.find('[aria-label=Search]', 'core has changed');
    });

    test('published cores open, in short parts or with a Content-Encoding', async () => {
      for (const name of ['core', 'core.gz']) {
        await tab.visit(`${host.url}#core=${name}`);
        await tab.find('[aria-label=Registers]', 'POST /checkout');
      }
    });

    test('as over plain HTTP, a backtrace is copied, if need be by a second click', async () => {
      await tab.visit(`${host.url}#core=core`);
      await tab.run(() => void Object.defineProperty(window, 'isSecureContext', { value: false }));
      await tab.click('[role=tab]', 'Search');
      await tab.click('[aria-label="Copy backtrace"]');
      if (engine === webkit) await tab.click('button', 'Copy now');
      await expectToPaste(tab, 'Thread 4127, crashed');
    });

    test('from a file, a core of 3 GB opens, or the limit is named', async () => {
      const path = fileOf('core', DEMO);
      truncateSync(path, 3e9);
      await tab.visit(SINGLE_FILE);
      await tab.pick(path);
      if (engine === webkit) await tab.find('[role=alert]', 'the limit is 2.0 GB');
      else await tab.find(SUMMARY, 'SIGSEGV');
    });
  });
}
