import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { streamOf } from '../../bytes/source';
import { openLocalCore } from '../../node/local-core';
import { REPORT_WRITERS } from '../../report';
import { bytesOf, linuxCore } from '../../testing/build';
import { open, reportOf } from '../../testing/cores';
import { compile, crash, run } from '../../testing/crash';
import { lacks } from '../../testing/needs';
import { backtrace } from '../../unwind/backtrace';
import { describe as described } from '../../values/describe';
import { evaluate } from '../../values/expressions';
import { frameScope } from '../../values/scope';
import { coreInfo } from '../../worker/queries/core-info';
import { tableQueries } from '../../worker/queries/tables';
import { explain, stepsAsText } from '../explain';
import { mannerOf } from '../frame-values';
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
    JSON.stringify([
      coreInfo(core, 'core', []).program,
      tableQueries(core)
        .process(false)
        .map(({ value }) => value),
    ]),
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

  test('names of any kind, between heap blocks that hold variables', async () => {
    const strings = ['HOME=/root', 'lower.case-name=quiet-one', 'LANG=C.UTF-8'];
    const heap = page(
      ...strings.map((text, index) => [0x100 + 48 * index, text]),
      [0x400, 'BASH_FUNC_f%%=() { hidden-body; }'],
      [0x800, 'page.size=far-away'],
    );
    const core = open(
      linuxCore({
        rsp: 0x7000_0100,
        loads: [{ address: 0x1000, data: Buffer.concat([heap, Buffer.alloc(8192)]) }, stack],
      }),
    );
    expect(await leaked(core, ['quiet-one', 'hidden-body', 'far-away'])).toEqual(['far-away']);
  });

  test.each([
    ['before a name', 'LIST=one:cut-through\0PIN=4711'],
    ['within a name in small letters', 'ist=one:cut-through\0PIN=4711'],
    ['within a value', 'ne:cut-through==\0PIN=4711'],
    ['before the last variable', 'LIST=one:cut-through'],
  ])('a write that overran the stack, and stopped %s', async (_, rest) => {
    const data = Buffer.from(`${rest}\0./app\0`.padStart(8192, 'A'));
    const core = open(linuxCore({ rsp: 0x7000_0100, loads: [{ ...stack, data }] }));
    expect(await leaked(core, ['cut-through'])).toEqual([]);
    expect(slimText(core)).toContain('A'.repeat(7000));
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
    expect(slimHolds(core)).not.toContain('may remain');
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

describe.skipIf(lacks('kernel cores', 'gcc'))('a process that moves a value', () => {
  const [TOKEN, PADDED] = ['Zq81Lm0PvT4xWe7Rk2Jd', 'c2VjcmV0cw'];
  const env = [`TOKEN=${TOKEN}`, 'USER=operator', 'MODE=production', 'PIN=4711', `key=${PADDED}==`];
  const ACTS = {
    plain: '',
    splitFirst: `*strchr(environ[0], '=') = 0`,
    splitAll: `for (char **each = environ; *each; each++) *strchr(*each, '=') = 0`,
    filled: `strcpy(line, token); memset(token, 'x', strlen(token))`,
    zeroed: 'strcpy(line, token); memset(token, 0, strlen(token)); unsetenv("TOKEN")',
    spaces: `for (char *at = argv[0]; at < environ[0]; at++) if (!*at) *at = ' '`,
    allSpaces: `for (char *at = argv[0]; at < environ[4]; at++) if (!*at) *at = ' '`,
    intoName: `memset(argv[0], 't', environ[0] + 2 - argv[0])`,
    intoValue: `memset(argv[0], 't', token + 2 - argv[0])`,
    title: `strcpy(argv[0], "db: user=operator state=idle in transaction")`,
    name: 'prctl(PR_SET_NAME, token)',
    shortName: 'prctl(PR_SET_NAME, getenv("PIN"))',
    cutName: 'sprintf(line, "worker-%s", token); prctl(PR_SET_NAME, line)',
    userName: 'prctl(PR_SET_NAME, getenv("USER"))',
    pointed: 'argv[1] = token',
    copied: 'argv[1] = strdup(token)',
  };
  let built;
  beforeAll(() => {
    const acts = Object.entries(ACTS).map(([name, act]) => `if (!strcmp(act, "${name}")) { ${act}; }`);
    const source = `#include <sys/prctl.h>
      extern char **environ;
      int main(int argc, char **argv) {
        char act[16], line[64] = "", *token = getenv("TOKEN");
        long count = 1234567;
        strcpy(act, argv[1]);
        ${acts.join('\n')}
        *(volatile int *)0 = 1;
      }`;
    built = compile(source, { flags: ['-O0', '-g'] });
  });
  const pathAfter = (act) => run(built, { env, args: [act, 'production'] }).path;
  const after = (act) => open(readFileSync(pathAfter(act)));

  test.each(['splitFirst', 'splitAll', 'spaces', 'allSpaces', 'intoName', 'intoValue', 'name', 'pointed', 'copied'])(
    'no output has it after %s',
    async (act) => {
      expect(await leaked(after(act), [TOKEN.slice(2, 15), PADDED])).toEqual([]);
    },
  );

  test.each([
    [
      'plain',
      { name: 'crasher', commandLine: './crasher plain production', argv: ['./crasher', 'plain', 'production'] },
    ],
    ['userName', { name: 'operator' }],
    ['shortName', { name: '••••••' }],
    ['cutName', { name: 'worker-••••••' }],
    ['pointed', { argv: ['./crasher', '••••••', 'production'] }],
    ['title', { argv: expect.arrayContaining(['db: user=operator state=idle in transaction']) }],
  ])('the process after %s', (act, process) => {
    expect(reportOf(after(act)).process).toMatchObject(process);
  });

  test('a name is whole when values are asked for', () => {
    expect(reportOf(after('name'), { showEnvironment: true }).process.name).toBe(TOKEN.slice(0, 15));
  });

  test('slim says what it knows to be lost', () => {
    expect(slimHolds(after('plain'))).not.toContain('may remain');
    expect(slimHolds(after('splitFirst'))).toContain('not found whole');
    for (const act of ['filled', 'zeroed']) expect(slimHolds(after(act))).toContain('wiped TOKEN, so copies');
  });

  test('its bytes are masked as any type, and other variables are not', () => {
    const core = openLocalCore(pathAfter('plain'), {});
    const [thread] = core.threads;
    const scope = frameScope(core, thread, backtrace(core, thread).frames, 0);
    const print = (text, shows = false) => described(evaluate(text, scope), text, mannerOf(core, shows));
    for (const text of ['*(long*)token', '*(double*)token', '*(char**)token', '*(int*)(token - 3)'])
      expect(print(text)).toMatchObject({ text: '<masked>', value: undefined });
    expect(print('*(long*)token', true).value).toBe(String(Buffer.from(TOKEN).readBigInt64LE()));
    expect([print('count').text, print('argc').text]).toEqual(['1234567', '3']);
  });
});
