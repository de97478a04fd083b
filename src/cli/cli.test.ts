/** Runs the built command. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { scoCore } from '../samples/made-up/sco';
import { linuxCore } from '../testing/build';
import { sampleBytes } from '../testing/cores';
import { scratchFolder } from '../testing/crash';
import { ROOT } from '../testing/needs';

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

  test('says when its port is taken', () => {
    expect(run('--no-open', '--port', address.port)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('another program is using it'),
    });
  });
});
