/** Runs the built command. */
import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import {
  appendFileSync,
  copyFileSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { openLocalCore } from '../node/local-core';
import { scoCore } from '../samples/made-up/sco';
import { elfCore, linuxCore } from '../testing/build';
import { patched, sampleBytes } from '../testing/cores';
import { scratchFolder } from '../testing/crash';
import { lacks, ROOT } from '../testing/needs';

const COMMAND = join(ROOT, 'dist/cli/coreloupe.js');
const cwd = scratchFolder();
const bytes = linuxCore({
  loads: [
    { address: 0x1000, data: Buffer.from('abcd') },
    { address: 0x1004, data: Buffer.from('efgh'), size: 16 },
  ],
});
writeFileSync(join(cwd, 'core'), bytes);
writeFileSync(join(cwd, 'notes.txt'), 'not a core\n');

const run = (...args) => spawnSync(process.execPath, [COMMAND, ...args], { cwd, encoding: 'utf8', timeout: 20_000 });

test('read prints one line of hex, across neighbouring regions', () => {
  expect(run('read', 'core', '0x1002', '4')).toMatchObject({ status: 0, stdout: '63646566\n' });
  expect(run('read', 'core', '010002', '0x2').stdout).toBe('6364\n');
});

test.each([
  [['cdef'], ['0x1002']],
  [['CDEF'], []],
  [['CDEF', '-i'], ['0x1002']],
  [['--hex', '6? ?? 66'], ['0x1003']],
  [
    ['--regex', '[bg].'],
    ['0x1001', '0x1006'],
  ],
  [['--regex', '[bg].', '--max', '1'], ['0x1001']],
  [['--regex', '[bg].', '--region', '0x1005'], ['0x1006']],
  [['--number', '0x6867666564636261'], ['0x1000']],
  [['--number', '0x6362', '--size', '2'], ['0x1001']],
  [['--pointer', '0x6867666564636200..0x6867666564636300'], ['0x1000']],
  [['--strings'], ['0x1000']],
])('search %j', (args, addresses) => {
  const { status, stdout } = run('search', 'core', ...args, '--json');
  expect([status, JSON.parse(stdout).hits.map(({ address }) => address)]).toEqual([0, addresses]);
});

test('search prints a line for each hit, gives offsets in the file, and takes a bad query for a wrong call', () => {
  expect(run('search', 'core', 'cd').stdout).toMatch(/^0x1002\t.*cdefgh\n$/);
  expect(JSON.parse(run('search', 'core', '--file', 'ELF', '--json').stdout).hits).toEqual([
    { offset: 1, length: 3, text: 'ELF' },
  ]);
  for (const args of [[], ['--hex', 'zz'], ['--hex', '--regex', 'aa'], ['--size', '2', 'a']])
    expect(run('search', 'core', ...args).status).toBe(2);
  expect(run('search', 'core', 'a', '--region', '0x9000')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('0x9000'),
  });
});

test('slim says what the file can still hold, and writes nothing for another format', () => {
  writeFileSync(join(cwd, 'shopd.core'), sampleBytes('shopd'));
  writeFileSync(join(cwd, 'v6.core'), sampleBytes('chain'));
  expect(run('slim', 'shopd.core', '-o', 'slim.core')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('can still hold secrets'),
  });
  expect(JSON.parse(run('report', 'slim.core', '--json').stdout).threads).toHaveLength(4);
  expect(run('slim', 'v6.core', '-o', 'none')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('not supported'),
  });
  expect(readdirSync(cwd)).not.toContain('none');
});

test('report prints text, Markdown or JSON', () => {
  expect(run('report', 'core').stdout).toMatch(/^Jump to a null address/);
  expect(run('report', 'core', '--markdown').stdout).toMatch(/^## Jump to a null address/);
  expect(JSON.parse(run('report', '--json', '--core-only', 'core').stdout).process.pid).toBe(77);
});

test.each([
  [['read', 'core', '0x1006', '4'], 'Address 0x1008 (anonymous) was mapped, but was not dumped.'],
  [['read', 'core', '0', '99999999999999999999'], 'Address 0x0 is not mapped'],
  [['report', 'missing'], 'missing: There is no such file.'],
  [['report', '.'], 'This is a folder.'],
  [['report', 'notes.txt'], 'notes.txt: This is a text file'],
  [['report', '/dev/null'], 'a pipe or a device'],
  [['missing', '--no-open'], 'missing: There is no such file.'],
])('%j is refused in one line', (args, message) => {
  const { status, stdout, stderr } = run(...args);
  expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
  expect(stderr).toContain(message);
  expect(stderr.trimEnd()).not.toContain('\n');
});

test.each([
  [['report']],
  [['report', 'core', '--json', '--markdown']],
  [['read', 'core', 'zz', '4']],
  [['--port', '70000']],
  [['--nope']],
])('%j is a wrong call', (args) => expect(run(...args).status).toBe(2));

test('--exe gives names, and --as forces a format', () => {
  writeFileSync(join(cwd, 'v6'), sampleBytes('chain'));
  writeFileSync(join(cwd, 'a.out'), sampleBytes('chain', 'aout'));
  expect(run('report', 'v6', '--exe', 'a.out').stdout).toMatch(/^Wild pointer write in `fourth`/);
  expect(JSON.parse(run('report', 'notes.txt', '--as', 'raw', '--json').stdout).format).toBe('raw');
});

test('convert writes a whole file or none, and never over its input', () => {
  const folder = scratchFolder();
  const [input, output] = [join(folder, 'in'), join(folder, 'out')];
  writeFileSync(input, scoCore());
  const convert = (from, to) => run('convert', from, '--to', 'sco-v1', '-o', to);
  expect(convert(input, input)).toMatchObject({ status: 1, stderr: expect.stringContaining('is the core itself') });
  expect(convert('core', output)).toMatchObject({ status: 1, stderr: expect.stringContaining('cannot be converted') });
  expect(convert(input, join(folder, 'missing/out')).status).toBe(1);
  expect(run('convert', input, '--to', 'elf', '-o', output).status).toBe(2);
  expect(readdirSync(folder)).toEqual(['in']);

  expect(convert(input, output).status).toBe(0);
  expect(run('report', output).stdout).toContain('Version 1 core');
  expect(run('read', output, '0x400020', '3').stdout).toBe('454d50\n');
  expect(readFileSync(input)).toEqual(Buffer.from(scoCore()));
});

describe.skipIf(lacks('zstd', 'bzip2', 'mkfifo'))('standard input', () => {
  const piped = (script, env) =>
    spawnSync('bash', ['-c', script, process.execPath, COMMAND], {
      cwd,
      encoding: 'utf8',
      env: { ...process.env, ...env },
    });

  test('gives the same report as the file, compressed or not', () => {
    const expected = run('report', 'core', '--json').stdout;
    for (const source of ['cat core', 'zstd -c core', 'bzip2 -c core'])
      expect(piped(`${source} | "$0" "$1" report - --json`).stdout).toBe(expected);
    expect(piped('"$0" "$1" report - < /dev/null')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Nothing came'),
    });
  });

  test('is kept in a private file with no name, so nothing is left when the command is killed', async () => {
    const temporary = scratchFolder();
    const child = spawn(process.execPath, [COMMAND, 'report', '-'], { env: { ...process.env, TMPDIR: temporary } });
    await new Promise((resolve) => child.stdin.write(randomBytes(4 << 20), resolve));
    const open = readdirSync(`/proc/${child.pid}/fd`).map((number) => `/proc/${child.pid}/fd/${number}`);
    const spill = open.find((path) => readlinkSync(path).startsWith(temporary));
    expect(statSync(spill)).toMatchObject({ nlink: 0, mode: 0o100600 });
    child.kill('SIGKILL');
    await once(child, 'exit');
    expect(readdirSync(temporary)).toEqual([]);
  });

  test('says so when there is no room for it', () => {
    const { status, stderr } = piped('head -c 99999 /dev/urandom | "$0" "$1" report -', {
      TMPDIR: join(cwd, 'missing'),
    });
    expect([status, stderr]).toEqual([1, expect.stringContaining('set TMPDIR')]);
  });
});

describe('past a limit, with 256 MB of heap', () => {
  const thread = ['CORE', 1, Buffer.alloc(4)];
  const auxv = ['CORE', 6, Buffer.alloc(16)];
  test.each([
    [
      '100,001 threads, and the limit is 100,000',
      () => elfCore({ machine: 62, notes: [auxv, ...Array(100_001).fill(thread)] }),
    ],
    [
      '600,000 segments, and the limit is 500,000',
      () =>
        Buffer.concat([
          patched(
            linuxCore().subarray(0, 128),
            true,
            [32, 8, 128],
            [40, 8, 64],
            [56, 2, 0xffff],
            [64 + 44, 4, 600_000],
          ),
          Buffer.alloc(56 * 600_000),
        ]),
    ],
  ])('%s', (message, make) => {
    writeFileSync(join(cwd, 'large'), make());
    const capped = spawnSync(process.execPath, ['--max-old-space-size=256', COMMAND, 'report', 'large'], {
      cwd,
      encoding: 'utf8',
      timeout: 60_000,
    });
    expect(capped).toMatchObject({ status: 1, stderr: `coreloupe: large: This core has ${message}.\n` });
  });
});

test('a file that changes while it is open is said to', () => {
  writeFileSync(join(cwd, 'changing'), sampleBytes('shopd'));
  const core = openLocalCore(join(cwd, 'changing'), { coreOnly: true });
  appendFileSync(join(cwd, 'changing'), 'more');
  expect(() => core.source.read(0, core.source.size)).toThrow('changing changed while it was being read');
});

test.skipIf(process.platform !== 'linux')('the browser is started with the address that is printed', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'xdg-open'), `#!/bin/sh\necho "$1" > "${folder}/opened"`, { mode: 0o755 });
  const child = spawn(process.execPath, [COMMAND, 'core'], { cwd, env: { PATH: folder } });
  onTestFinished(() => child.kill());
  const [printed] = await once(child.stdout, 'data');
  await expect.poll(() => readFileSync(join(folder, 'opened'), 'utf8'), { timeout: 20_000 }).toBe(String(printed));
});

describe.skipIf(process.platform !== 'linux')('standard output', () => {
  const call = (rest) =>
    spawnSync(
      'bash',
      ['-o', 'pipefail', '-c', `"$0" "$1" search shopd.core --file --hex 00 ${rest}`, process.execPath, COMMAND],
      { cwd, encoding: 'utf8' },
    );
  beforeAll(() => writeFileSync(join(cwd, 'shopd.core'), sampleBytes('shopd')));

  test('may be closed early', () => {
    expect(call('| head -n 1')).toMatchObject({ status: 0, stderr: '', stdout: expect.stringMatching(/^@0x7\t.*\n$/) });
  });

  test('loses nothing to a slow reader', () => {
    expect(call('--max 20000 2>&1 | (sleep 1; wc -l)').stdout).toBe('20000\n');
  });

  test('on a full disk, is refused', () => {
    expect(call('> /dev/full')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^coreloupe: Cannot write the output: ENOSPC.*\n$/),
    });
  });
});

describe('the server', () => {
  let child;
  let address;
  beforeAll(async () => {
    child = spawn(process.execPath, [COMMAND, 'core', '--no-open'], { cwd });
    address = new URL(String((await once(child.stdout, 'data'))[0]).trim());
  });
  afterAll(() => child.kill());

  async function get(path, headers = {}, method = 'GET') {
    const [response] = await once(
      request({ host: address.hostname, port: address.port, path, headers, method }).end(),
      'response',
    );
    return { status: response.statusCode, headers: response.headers, body: Buffer.concat(await response.toArray()) };
  }

  test('has a loopback address with a token, and serves the page there', async () => {
    expect(address.href).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/[\da-f]{32}\/$/);
    expect(String((await get(address.pathname)).body)).toContain('Content-Security-Policy');
  });

  test.each([
    ['bytes=1-3', 1, 4],
    ['bytes=-4', bytes.length - 4, bytes.length],
    ['bytes=10-', 10, bytes.length],
    ['bytes=10-999999', 10, bytes.length],
  ])('answers Range: %s', async (range, start, end) => {
    const { status, headers, body } = await get(`${address.pathname}files/0`, { range });
    expect([status, headers['content-range']]).toEqual([206, `bytes ${start}-${end - 1}/${bytes.length}`]);
    expect(body).toEqual(bytes.subarray(start, end));
  });

  test('refuses a range past the end, another host, and other methods', async () => {
    const file = `${address.pathname}files/0`;
    expect((await get(file, { range: 'bytes=999999-' })).status).toBe(416);
    expect((await get(file, { host: 'rebound.example' })).status).toBe(403);
    expect((await get(file, {}, 'PUT')).status).toBe(405);
  });

  test('serves nothing else', async () => {
    const paths = [
      '/',
      '/files/0',
      `/${'0'.repeat(32)}/files/0`,
      ...['files/1', 'notes.txt', 'files/../notes.txt'].map((path) => address.pathname + path),
    ];
    for (const path of paths) expect((await get(path)).status, path).toBe(404);
  });

  test('says when its file is gone', async () => {
    renameSync(join(cwd, 'core'), join(cwd, 'kept'));
    copyFileSync(join(cwd, 'kept'), join(cwd, 'core'));
    expect((await get(`${address.pathname}files/0`)).status).toBe(200);
    rmSync(join(cwd, 'kept'));
    expect((await get(`${address.pathname}files/0`)).status).toBe(410);
  });

  test('says when its port is taken', () => {
    expect(run('--no-open', '--port', address.port)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('another program is using it'),
    });
  });
});
