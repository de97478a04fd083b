/** A core from another machine, and the ways in which its files come. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { crash, scratchFolder } from '../src/testing/crash';
import {
  command,
  deb,
  elsewhere,
  image,
  listening,
  NEEDS,
  realDebuginfod,
  rpm,
  SENTENCE,
  shell,
} from '../src/testing/elsewhere';
import { lacks, ROOT } from '../src/testing/needs';
import { fileOf, test, Viewer } from './viewer';

const HEADLINE = SENTENCE.replaceAll('`', '');
const LINE = 'return cart->owner->id + items;';

test.skip(lacks(...NEEDS, 'dpkg-deb', 'rpmbuild', 'debuginfod'));

let real;
test.beforeAll(async () => {
  real = await realDebuginfod();
});
test.afterAll(() => real?.stop());

async function solved(viewer) {
  await expect(viewer.pane('Summary')).toContainText(HEADLINE);
  await expect(viewer.pane('Source')).toContainText(LINE);
}

async function askedFor(viewer, url) {
  await viewer.open(elsewhere().core);
  await viewer.page.getByRole('button', { name: /^Files/ }).click();
  await viewer.page.getByRole('button', { name: 'Fetch…' }).click();
  const dialog = viewer.page.getByRole('dialog', { name: 'Fetch from debuginfod' });
  await dialog.getByLabel('Server').fill(url);
  return dialog;
}

/** Requests to the test's own server, and what the browser logs of its refusals, are no faults here. */
function forgive({ faults }, url) {
  faults.splice(
    0,
    faults.length,
    ...faults.filter((fault) => !fault.includes(url) && !fault.startsWith('Failed to load resource')),
  );
}

test('packages join a core, before it or after it, and Modules names the package', async ({ viewer }) => {
  const { core, root, debug, sources } = elsewhere();
  await viewer.drop(deb(debug, 'zstd', 'till.ddeb'));
  await expect(viewer.page.getByText('Kept till.ddeb')).toBeVisible();
  await viewer.open(core);
  await viewer.drop(rpm(root), deb(sources));
  await solved(viewer);
  await viewer.show('File', 'Modules');
  await expect(viewer.pane('Modules').getByRole('row', { name: /libtill/ })).toContainText('till 1.2-3 (debian)');
});

test("an image gives all, and the page's pack gives the same to the command and to a new tab", async ({
  viewer,
  page,
}) => {
  const { core, root, debug, sources } = elsewhere();
  await viewer.open(core);
  await page.getByRole('button', { name: /^Files/ }).click();
  await expect(viewer.pane('Files')).toContainText('coreloupe pack shop.core -o crash.tar.zst');
  await viewer.drop(
    image(
      'oci',
      [root, debug, sources].map((tree) => `cp -a ${tree}/. .`),
    ),
  );
  await solved(viewer);

  const pack = fileOf('crash.tar.gz', await viewer.saved(() => viewer.pick('Export', /^Pack The core/)));
  await expect(page.getByText(/It holds the core .* 2 source files.* passwords/)).toBeVisible();
  expect(shell('/', `tar -tzf ${pack}`)).toContain('coreloupe-pack/pack.json');
  expect((await command(['report', pack, '--core-only'])).stdout).toContain(SENTENCE);
  await page.goto(page.url().replace(/#.*/, ''));
  await viewer.drop(pack);
  await solved(viewer);
});

test('no request is made before consent, and none holds anything of the core but build ids', async ({
  viewer,
  build,
}) => {
  test.skip(build !== 'hosted');
  const bodies = [];
  const server = await listening(async (request, response) => {
    bodies.push(...(await request.toArray()));
    const reply = await fetch(real.url + request.url);
    response
      .writeHead(reply.status, { 'Access-Control-Allow-Origin': '*' })
      .end(Buffer.from(await reply.arrayBuffer()));
  });
  const dialog = await askedFor(viewer, server.url);
  await expect(dialog).toContainText('The server is sent the build ids of');
  expect([server.requests, viewer.faults]).toEqual([[], []]);

  await dialog.getByRole('button', { name: `Fetch from ${new URL(server.url).host}` }).click();
  await expect(dialog.getByRole('status')).toHaveText(/^Fetched 7 of/);
  await expect(dialog).toContainText(/libc.so.6.* does not have it/);
  await dialog.getByRole('button', { name: 'Close' }).click();
  await solved(viewer);

  const { core, debug, built } = elsewhere();
  const ids = shell('/', `eu-unstrip -n --core ${core}; readelf -n ${debug}/usr/lib/debug/.dwz/*`).match(
    /[\da-f]{40}/g,
  );
  const allowed = ids.flatMap((id) =>
    ['executable', 'debuginfo', `source${built}/till.c`, `source${built}/shop.c`].map(
      (rest) => `/buildid/${id}/${rest}`,
    ),
  );
  expect(allowed).toEqual(expect.arrayContaining(server.requests.map(({ url }) => decodeURIComponent(url))));
  const headers = new Set(server.requests.flatMap((request) => Object.keys(request.headers)));
  const usual = /^(host|connection|pragma|cache-control|user-agent|accept(-\w+)?|origin|sec-[\w-]+)$/;
  expect([bodies, [...headers].filter((name) => !usual.test(name)), server.requests[0].headers.origin]).toEqual([
    [],
    [],
    'null',
  ]);
  server.stop();
  forgive(viewer, server.url);
});

test('a server with no CORS headers, or the single file, gives links whose downloads can be dropped', async ({
  viewer,
  build,
}) => {
  const dialog = await askedFor(viewer, real.url);
  if (build === 'hosted') {
    await dialog.getByRole('button', { name: /^Fetch from/ }).click();
    await expect(dialog).toContainText('sends no CORS headers');
    forgive(viewer, real.url);
  }
  const files = [];
  for (const name of ['libtill.so.1.0', 'the debug file of libtill.so.1.0']) {
    const address = await dialog.getByRole('link', { name, exact: true }).getAttribute('href');
    files.push(fileOf(address.split('/').at(-1), Buffer.from(await (await fetch(address)).arrayBuffer())));
  }
  await dialog.getByRole('button', { name: 'Close' }).click();
  await viewer.drop(...files);
  await expect(viewer.pane('Summary')).toContainText('till.c:4');
  if (build === 'hosted') forgive(viewer, real.url);
});

for (const way of ['--debuginfod', '--sysroot'])
  test(`under the command, ${way} brings the files to the page`, async ({ page, build }) => {
    test.skip(build !== 'hosted');
    const { core, root, debug, sources } = elsewhere();
    const value = way === '--sysroot' ? image('docker', [`cp -a ${root}/. ${debug}/. ${sources}/. .`]) : real.url;
    const call = [join(ROOT, 'dist/cli/coreloupe.js'), core, way, value, '--no-open'];
    const child = spawn(process.execPath, call, { env: { HOME: scratchFolder() } });
    try {
      const [address, requests] = [String((await once(child.stdout, 'data'))[0]).trim(), []];
      page.on('request', (request) => requests.push(request.url()));
      await page.goto(address);
      await solved(new Viewer(page));
      expect(requests.filter((url) => url.startsWith('http') && !url.startsWith(address))).toEqual([]);
    } finally {
      child.kill();
    }
  });

test("without libc, an abort opens on the program's frame, which is called a guess", async ({ viewer }) => {
  const { path, program } = crash('int main() {\n#line 3\n  abort();\n}\n', { flags: ['-g'] });
  await viewer.drop(path, program);
  await viewer.pane('Summary').getByRole('button', { name: 'Evidence' }).click();
  await expect(viewer.page.getByText(/The stack suggests main.*:3.* but that frame is a guess/)).toBeVisible();
  await expect(viewer.pane('Backtrace').locator('[aria-selected=true]')).toContainText(/main.*doubtful|doubtful.*main/);
  await expect(viewer.pane('Variables')).toBeVisible();
});
