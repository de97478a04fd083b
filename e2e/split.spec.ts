import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { lazy } from '../src/bytes/lazy';
import { run, scratchFolder } from '../src/testing/crash';
import { lacks, ROOT } from '../src/testing/needs';
import { test, Viewer } from './viewer';

test.skip(lacks('kernel cores', 'gcc', 'dwp'));

const SOURCE = `static inline __attribute__((always_inline)) int INNER(volatile int *p) { return *p; }
int main(int count, char **words) { return INNER(count > 5 ? &count : 0) + 1; }`;

const built = lazy(() => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'unit.c'), SOURCE);
  const compile = 'gcc -O1 -gdwarf-4 -gsplit-dwarf -c unit.c';
  const script = `mkdir stale packed; ${compile} -DINNER=older; mv unit.dwo stale
    ${compile} -DINNER=inner; gcc -o crasher unit.o; dwp -o packed/crasher.dwp unit.dwo`;
  execFileSync('sh', ['-ec', script], { cwd: folder });
  return { ...run({ folder, program: join(folder, 'crasher') }), at: (name) => join(folder, name) };
});
const expectInlined = (viewer) => expect(viewer.pane('Summary')).toContainText(/ in inner, unit\.c:1/);

test('a .dwo is asked for, refused if it is stale, and used once it is dropped', async ({ viewer }) => {
  const { path, program, at } = built();
  await viewer.drop(path, program);
  await expect(viewer.pane('Summary')).toContainText(/Null pointer read in main.*unit\.dwo is missing/);
  await viewer.drop(at('stale/unit.dwo'));
  await expect(viewer.alert).toContainText('It is a debug file of another build of crasher');
  await viewer.drop(at('unit.dwo'));
  await expectInlined(viewer);
  await expect(viewer.pane('Summary')).not.toContainText('unit.dwo');
});

for (const name of ['unit.dwo', 'packed/crasher.dwp'])
  test(`${name} waits for its program`, async ({ viewer }) => {
    const { path, program, at } = built();
    await viewer.open(path);
    await viewer.drop(at(name));
    await expect(viewer.alert).toContainText('was not used');
    await viewer.drop(program);
    await expectInlined(viewer);
  });

test('the command hands the page the .dwo that it finds', async ({ page }) => {
  const command = spawn(process.execPath, [join(ROOT, 'dist/cli/coreloupe.js'), built().path, '--no-open']);
  try {
    await page.goto(String((await once(command.stdout, 'data'))[0]).trim());
    await expectInlined(new Viewer(page));
  } finally {
    command.kill();
  }
});
