import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { streamOf } from '../../bytes/source';
import { openLocalCore } from '../../cli/local-core';
import { REPORT_WRITERS } from '../../report';
import { bytesOf, linuxCore } from '../../testing/build';
import { open, reportOf } from '../../testing/cores';
import { crash } from '../../testing/crash';
import { lacks } from '../../testing/needs';
import { explain, stepsAsText } from '../explain';
import { hitDescriber } from '../search/describe';
import { planSearch } from '../search/plan';
import { scan } from '../search/scan';
import { slimHolds, slimPieces } from '../slim';

async function found(core, query, space = 'memory', showEnvironment = false) {
  const describeHit = hitDescriber(core, space, query, { radix: 'hex', showEnvironment });
  const texts = [];
  for await (const { hits } of scan(planSearch(core, query, { space }), (at, size) => streamOf(core.source, at, size)))
    for (const hit of hits) texts.push(describeHit(hit).shown.join(''));
  return texts;
}

const slimText = (core) =>
  Buffer.concat(
    slimPieces(core).map((piece) => (piece instanceof Uint8Array ? piece : core.source.read(piece.offset, piece.size))),
  ).toString('latin1');

/** The secrets that any report, search or slim core gives away. */
async function leaked(core, secrets) {
  const outputs = [
    ...Object.values(REPORT_WRITERS).map((write) => write(core, {})),
    slimText(core),
    ...(await found(core, { kind: 'strings', text: '' })),
    ...(await found(core, { kind: 'strings', text: '' }, 'file')),
  ];
  for (const secret of secrets) {
    const query = { kind: 'text', text: secret.slice(0, 4) };
    expect((await found(core, query, 'memory', true)).join()).toContain(secret);
    outputs.push(...(await found(core, query)));
  }
  return secrets.filter((secret) => outputs.some((output) => output.includes(secret)));
}

describe('with no list of the environment', () => {
  const BLOCK = '\0./app\0lower=quiet-one\0TOKEN=Zq81Lm0PvT4xWe7Rk2Jd\0N=k9#x\0';
  const SECRETS = ['quiet-one', 'Zq81Lm0PvT4xWe7Rk2Jd', 'k9#x'];
  const page = (...writes) => bytesOf(4096, true, writes);
  const stack = { address: 0x7000_0000, data: page([0x200, 'Bearer Zq81Lm0PvT4xWe7Rk2Jd']) };
  const top = page([4096 - BLOCK.length, BLOCK]);

  test.each([
    ['in the stack', [{ ...stack, data: Buffer.concat([stack.data, top]) }]],
    ['in a region that no thread is in', [stack, { address: 0x7100_0000, data: top }]],
    [
      'beside more memory than is searched',
      [{ address: 0x1000, data: Buffer.alloc(17 << 20) }, stack, { address: 0x7100_0000, data: top }],
    ],
  ])('its strings are known by their look %s', async (_, loads) => {
    const core = open(linuxCore({ rsp: 0x7000_0100, loads }));
    expect(await leaked(core, SECRETS)).toEqual([]);
    expect(stepsAsText(explain(core, 0x7000_0200n))).toContain('"Bearer ••••••"');
    expect(slimHolds(core)).toContain('values may remain');
    expect(REPORT_WRITERS.text(core, {})).toContain('a value may still show');
  });

  test('a value that the end of the file cuts', async () => {
    const bytes = linuxCore({ rsp: 0x7000_0100, loads: [{ ...stack, data: top }] });
    expect(await leaked(open(bytes.subarray(0, -12)), ['Zq81Lm0PvT4xWe7'])).toEqual([]);
  });

  test('UTF-16, wildcards and the edge of what is shown', async () => {
    const wide = Buffer.from('\0Path=C:\\private\0API_KEY=wide-secret\0', 'utf16le');
    const data = Buffer.concat([page([8, 'Zq81Lm0PvT4xWe7Rk2Jd and then: mark']), wide, top]);
    const core = open(linuxCore({ rsp: 0x7000_0000, loads: [{ ...stack, data }] }));
    const strings = await found(core, { kind: 'strings', text: '' });
    expect(strings).toEqual(expect.arrayContaining(['Path=••••••', 'API_KEY=••••••']));
    expect(await found(core, { kind: 'hex', text: '4b 45 4e 3d ?? ??' })).toEqual(['4b 45 4e 3d •• ••']);
    expect(await found(core, { kind: 'text', text: 'mark' })).toEqual(['•••••• and then: mark']);
  });

  test('the list is found at the top of a stack that is in several segments', () => {
    const words = [1, 0x7000_1f00, 0, 0x7000_1f10, 0].map((word, index) => [0xe00 + 8 * index, 8, word]);
    const upper = { address: 0x7000_1000, data: page(...words, [0xf00, './app'], [0xf10, 'a=b']) };
    const core = open(linuxCore({ rsp: 0x7000_0100, loads: [stack, upper] }));
    expect(reportOf(core).process).toMatchObject({ argv: ['./app'], environmentNames: ['a'] });
    expect(slimHolds(core)).toContain('no environment values');
  });
});

describe.skipIf(lacks('kernel cores', 'gcc'))('a process that changes its environment', () => {
  const env = ['REGION=north-of-the-river', 'MODE=production', 'LEVEL=3'];
  const retitled = (clear) => `extern char **environ;
    int main(int argc, char **argv) {
      char **copy = calloc(8, sizeof *copy), *end = 0, line[64];
      for (int i = 0; environ[i]; i++) { copy[i] = strdup(environ[i]); end = environ[i] + strlen(environ[i]); }
      environ = copy;
      ${clear};
      strcpy(argv[0], "server: worker 7");
      sprintf(line, "in %s", getenv("REGION"));
      abort();
    }`;

  test.each([
    ['cleared', 'memset(argv[0], 0, end - argv[0])', []],
    ['cleared, in a static program', 'memset(argv[0], 0, end - argv[0])', ['-static']],
    ['not cleared', '', []],
  ])('a title over strings that are %s', async (_, clear, flags) => {
    const core = openLocalCore(crash(retitled(clear), { env, flags: ['-O0', ...flags] }).path, { coreOnly: true });
    expect(reportOf(core, { showEnvironment: true }).process).toMatchObject({
      environment: env,
      environmentOverwritten: true,
    });
    expect(await leaked(core, ['north-of-the-river', 'production'])).toEqual([]);
  });

  test('setenv and strtok; an argument is no variable', async () => {
    const source = `int main() {
      char value[32], line[64];
      for (int i = 0; i < 16; i++) value[i] = 'z' - i;
      value[16] = 0;
      setenv("added", value, 1);
      sprintf(line, "key %s", getenv("added"));
      strtok(getenv("LIST"), ":");
      abort();
    }`;
    const { path } = crash(source, { env: ['LIST=first:after-the-colon'], args: ['CFLAGS=-O2'], flags: ['-O0'] });
    const core = open(readFileSync(path));
    expect(await leaked(core, ['zyxwvutsrqponmlk', 'after-the-colon'])).toEqual([]);
    expect(await found(core, { kind: 'text', text: 'CFLAGS' })).toContain('CFLAGS=-O2');
  });
});
