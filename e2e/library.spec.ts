import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { ROOT } from '../src/testing/needs';
import { fileOf, hostDist } from './viewer';

const [, example] = /In a browser.*```js\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/library.md'), 'utf8'));

test("the manual's example for browsers works on the main thread and in a worker", async ({ page }) => {
  const host = await hostDist({
    'try.html': fileOf('try.html', '<input type="file" multiple>'),
    'why.js': fileOf('why.js', example.replace("'coreloupe'", "'./library/browser.js'")),
    'worker.js': fileOf(
      'worker.js',
      "import { why } from './why.js'; onmessage = ({ data }) => why(data).then(postMessage);",
    ),
  });
  await page.goto(`${host.url}try.html`);
  await page
    .locator('input')
    .setInputFiles(['billing.core.gz', 'billing.gz'].map((name) => join(ROOT, 'src/samples/cores', name)));
  const sentences = await page.evaluate(`(async () => {
    const [files, worker] = [[...document.querySelector('input').files], new Worker('worker.js', { type: 'module' })];
    const answer = new Promise((resolve) => { worker.onmessage = ({ data }) => resolve(data); });
    worker.postMessage(files);
    return [await (await import('./why.js')).why(files), await answer];
  })()`);
  host.stop();
  const expected = expect.stringContaining('`order.customer->address` is null in `Ledger::settle');
  expect(sentences).toEqual([expected, expected]);
});
