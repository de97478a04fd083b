/** The library as a user gets it: installed from the package's tarball. e2e/library.spec.ts has the browser's example. */
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { scratchFolder } from '../testing/crash';
import { ROOT } from '../testing/needs';

const cwd = scratchFolder();
const node = (...args) => execFileSync(process.execPath, args, { cwd, encoding: 'utf8' });
const script = (text) => node('--input-type=module', '-e', text);
const IMPORT = "import { openCore } from 'coreloupe';";
const examples = [...readFileSync(join(ROOT, 'docs/library.md'), 'utf8').matchAll(/```js\n(.*?)```/gs)].map(
  ([, code]) => code,
);

beforeAll(() => {
  const npm = (...args) =>
    execFileSync('npm', [...args, '--silent', '--ignore-scripts'], { cwd, encoding: 'utf8' }).trim();
  // npm runs `prepare` for a folder whatever it is told, and that would build again under the other tests.
  execFileSync(
    'tar',
    [
      '-czf',
      'coreloupe.tgz',
      '--transform',
      's,^,package/,',
      '-C',
      ROOT,
      'package.json',
      ...JSON.parse(readFileSync(join(ROOT, 'package.json'))).files,
    ],
    { cwd },
  );
  npm('install', '--offline', '--prefix', cwd, './coreloupe.tgz');
  for (const name of ['billing', 'billing.core'])
    writeFileSync(join(cwd, name), gunzipSync(readFileSync(join(ROOT, `src/samples/cores/${name}.gz`))));
});

test("the manual's examples print what their comments say", () => {
  const printing = examples.filter((code) => code.includes('console.log'));
  expect(printing).toHaveLength(2);
  for (const code of printing)
    expect(script(code)).toBe([...code.matchAll(/; \/\/ (.*)/g)].map(([, line]) => `${line}\n`).join(''));
});

test("its report and its values are the command's", () => {
  const asCommand = (...args) => JSON.parse(node('node_modules/.bin/coreloupe', ...args, '--json', '--exe', 'billing'));
  const both = script(`${IMPORT} const core = await openCore('billing.core', { exe: ['billing'] });
    console.log(JSON.stringify([core.report({ variables: true }), core.print('order')]));`);
  expect(JSON.parse(both)).toEqual([
    asCommand('report', 'billing.core', '--variables'),
    asCommand('print', 'billing.core', 'order').values[0],
  ]);
});

test.skipIf(process.platform !== 'linux')('closing, or a refusal, leaves no file open', () => {
  const printed = script(`${IMPORT} import { readdirSync } from 'node:fs';
    const count = () => readdirSync('/proc/self/fd').length, before = count();
    const core = await openCore(${JSON.stringify(join(ROOT, 'src/samples/cores/billing.core.gz'))}, { exe: ['billing'] });
    const isMore = count() > before;
    core.close(); core.close();
    const refusal = await openCore('billing', { exe: ['billing'] }).catch((error) => error.name);
    const left = count() - before;
    try { core.report(); } catch (error) { console.log(isMore, refusal, left, error.message); }`);
  expect(printed).toBe('true Refusal 0 This core has been closed.\n');
});

test('its types pass a right call, and fail a wrong one', () => {
  const right =
    "const core = await openCore('core', { exe: ['app'] }); export const line: number | undefined = core.report().threads[0]?.frames?.[0]?.line;";
  writeFileSync(join(cwd, 'use.mts'), `${IMPORT}\n${right}\ncore.read('0x10', 4);\n`);
  const options = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2022', 'use.mts'];
  const { stdout } = spawnSync(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), ...options], {
    cwd,
    encoding: 'utf8',
  });
  expect(stdout).toMatch(/^use.mts\(3,11\): error TS2345[^\n]*\n$/);
});
