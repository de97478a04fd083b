import { cpSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { routeOf } from '../debuginfod/protocol';
import { scratchFolder } from '../testing/crash';
import { command, elsewhere, listening, NEEDS, realDebuginfod, SENTENCE, shell } from '../testing/elsewhere';
import { lacks } from '../testing/needs';

test('a request holds a build id and a path beneath it, or is not made', () => {
  const buildId = '0123456789abcdef';
  expect(routeOf({ buildId, kind: 'source', path: '/a/../../../c++ é/./b?.c' })).toBe(
    `buildid/${buildId}/source/c%2B%2B%20%C3%A9/b%3F.c`,
  );
  const wrong = [
    { buildId: '../x', kind: 'debuginfo' },
    { buildId, kind: '../metrics' },
    { buildId: 'ab'.repeat(65), kind: 'executable' },
    { buildId, kind: 'source', path: 'a.c' },
  ];
  expect(wrong.map(routeOf)).toEqual([undefined, undefined, undefined, undefined]);
});

describe.skipIf(lacks(...NEEDS, 'debuginfod', 'debuginfod-find', 'dpkg-deb'))('debuginfod', () => {
  let real;
  beforeAll(async () => {
    real = await realDebuginfod();
  });
  afterAll(() => real?.stop());

  /** The real server, but for the library's debug file, which `answer` sends. */
  async function between(answer) {
    const server = await listening(async ({ url }, response) => {
      const reply = await fetch(real.url + url);
      const bytes = Buffer.from(await reply.arrayBuffer());
      if (answer && url.endsWith(`${elsewhere().libraryId}/debuginfo`)) await answer(response, bytes);
      else response.writeHead(reply.status).end(bytes);
    });
    onTestFinished(server.stop);
    return server;
  }

  async function reported(url, env, prefix) {
    const { stdout, stderr, status } = await command(
      ['report', '--json', elsewhere().core, ...(url ? ['--debuginfod', url] : [])],
      env,
      prefix,
    );
    expect(status, stderr).toBe(0);
    const { diagnosis, warnings, threads } = JSON.parse(stdout);
    return {
      summary: diagnosis.summary,
      notes: warnings.map(({ message }) => message).join('\n'),
      frames: threads[0].frames,
    };
  }
  const cached = (home) => readdirSync(home, { recursive: true }).filter((path) => statSync(join(home, path)).isFile());

  test('it gives the program, the debug files and the dwz file, and then the cache does', async () => {
    const [server, env] = [await between(), { XDG_CACHE_HOME: scratchFolder() }];
    expect((await reported(server.url, env)).summary).toContain(SENTENCE);
    expect(cached(env.XDG_CACHE_HOME)).toHaveLength(5);
    const asked = server.requests.splice(0).map(({ url }) => url);
    expect(asked.slice(0, 4).join()).toContain(elsewhere().libraryId);
    expect((await reported(server.url, env)).summary).toContain(SENTENCE);
    expect(server.requests.map(({ url }) => url).join()).not.toMatch(
      new RegExp(`${elsewhere().libraryId}|${elsewhere().programId}`),
    );
  });

  test('DEBUGINFOD_URLS is used only when the call says so, and a dead server is passed over', async () => {
    const [server, dead] = [await between(), await listening(() => undefined)];
    dead.stop();
    const env = { DEBUGINFOD_URLS: `ima:ignore ${dead.url} ${server.url}/` };
    expect((await reported(undefined, env)).summary).not.toContain('till.c');
    expect(server.requests).toEqual([]);
    expect((await reported('env', env)).summary).toContain(SENTENCE);
    expect(await command(['report', elsewhere().core, '--debuginfod', 'env'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('names no server'),
    });
  });

  test('pack takes the sources too', async () => {
    const { home } = await command(['pack', elsewhere().core, '--debuginfod', real.url, '-o', 'a.tar.gz']);
    expect(shell(home, `tar -xOf a.tar.gz "coreloupe-pack/sources${elsewhere().built}/till.c"`)).toContain(
      'cart->owner->id',
    );
  });

  test("elfutils' cache is used where it has the file", async () => {
    const [home, server] = [scratchFolder(), await between((response) => response.writeHead(500).end())];
    const env = { XDG_CACHE_HOME: home };
    shell(home, `debuginfod-find debuginfo ${elsewhere().libraryId}`, {
      ...env,
      HOME: home,
      DEBUGINFOD_URLS: real.url,
    });
    expect((await reported(server.url, env)).summary).toContain(SENTENCE);
  });

  test('a wrong file in a cache is not used', async () => {
    const home = scratchFolder();
    const folder = join(home, 'coreloupe/debuginfod', elsewhere().libraryId);
    mkdirSync(folder, { recursive: true });
    cpSync('/bin/true', join(folder, 'executable'));
    writeFileSync(join(folder, 'debuginfo'), '');
    expect((await reported(real.url, { XDG_CACHE_HOME: home })).summary).toContain(SENTENCE);
  });

  test('the cache keeps to its bound', async () => {
    const home = scratchFolder();
    expect((await reported(real.url, { XDG_CACHE_HOME: home, CORELOUPE_CACHE_MB: '0.02' })).summary).toContain(
      SENTENCE,
    );
    const sizes = cached(home).map((path) => statSync(join(home, path)).size);
    expect(sizes.length).toBeGreaterThan(0);
    expect(sizes.reduce((sum, size) => sum + size)).toBeLessThanOrEqual(20_000);
  });

  const otherBuild = async () =>
    Buffer.from(await (await fetch(`${real.url}/buildid/${elsewhere().programId}/debuginfo`)).arrayBuffer());
  test.each([
    ['does not have it', (response) => response.writeHead(404).end()],
    ['answered with status 503', (response) => response.writeHead(503).end()],
    [
      'a redirect, which is not followed',
      (response) =>
        response.writeHead(302, { Location: `${real.url}/buildid/${elsewhere().libraryId}/debuginfo` }).end(),
    ],
    ['sent nothing for 3 s', (response, bytes) => response.write(bytes.subarray(0, 99))],
    [
      'was cut off',
      (response, bytes) =>
        response
          .writeHead(200, { 'Content-Length': bytes.length })
          .write(bytes.subarray(0, 999), () => response.destroy()),
    ],
    ['What came is cut off', (response, bytes) => response.end(bytes.subarray(0, -99))],
    ['has another build id', async (response) => response.end(await otherBuild())],
    [
      'has no debug information',
      (response) => response.end(readFileSync(join(elsewhere().root, elsewhere().installed, 'libtill.so.1.0'))),
    ],
    ['is not an ELF file', (response) => response.end('<html>Please sign in</html>')],
    ['could not be written', (response, bytes) => response.end(Buffer.concat([bytes, Buffer.alloc(300_000)]))],
  ])('"%s" costs that file alone', async (note, answer) => {
    const [server, home] = [await between(answer), scratchFolder()];
    const smallDisk = ['bash', '-c', 'trap "" XFSZ; ulimit -f 200; exec "$@"', 'limited'];
    const { notes, frames } = await reported(server.url, { XDG_CACHE_HOME: home, DEBUGINFOD_TIMEOUT: '3' }, smallDisk);
    expect(notes).toMatch(new RegExp(`Not fetched: the debug file of libtill.so.1.0.*${note}`));
    expect(frames.slice(0, 2).map((frame) => [frame.function, frame.line])).toEqual([
      ['ring_up', undefined],
      ['main', 4],
    ]);
    expect(
      cached(home)
        .filter((path) => path.includes(elsewhere().libraryId))
        .map((path) => path.split('/').at(-1)),
    ).toEqual(['executable']);
  });
});
