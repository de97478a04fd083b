/** `print` and `report --variables`, from the built command. */
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lazy } from '../bytes/lazy';
import { crash } from '../testing/crash';
import { lacks, ROOT } from '../testing/needs';

const SECRET = 'hunter2-canary-9471';
const SOURCE = `
  struct order { int id; double total; char note[32]; int *lines; };
  pthread_barrier_t started;
  void *idle(void *argument) { int rounds = 77; printf("%d", gettid()); fflush(0); pthread_barrier_wait(&started); pause(); }
  int settle(struct order *order, const char *token, int count) { return order->lines[count]; }
  int main(void) {
    pthread_t thread;
    struct order order = { 41, 2.5 };
    pthread_barrier_init(&started, 0, 2), pthread_create(&thread, 0, idle, 0), pthread_barrier_wait(&started);
    return settle(&order, getenv("TOKEN"), strlen(strcpy(order.note, getenv("TOKEN"))));
  }`;

const crashed = lazy(() => crash(SOURCE, { flags: ['-g', '-O0'], env: [`TOKEN=${SECRET}`] }));

function command(name, ...args) {
  const all = [join(ROOT, 'dist/cli/coreloupe.js'), name, crashed().path, ...args];
  return spawnSync(process.execPath, all, { encoding: 'utf8' });
}

const printed = (...args) => JSON.parse(command('print', '--json', ...args).stdout).values;

describe.skipIf(lacks('kernel cores', 'gcc'))('a program’s data', () => {
  test('print works in the frame that the sentence names, or in the one asked for', () => {
    expect(command('print', 'order->id', 'count').stdout).toBe('order->id = 41\ncount = 19\n');
    expect(printed('order', '--frame', '1')).toMatchObject([
      {
        name: 'order',
        type: 'struct order',
        children: [{ name: 'id', value: '41' }, { value: '2.5' }, {}, { value: '0x0' }],
      },
    ]);
    const { id, frames } = JSON.parse(command('report', '--json').stdout).threads[1];
    const frame = frames.findIndex((each) => each.function === 'idle');
    expect(String(id)).toBe(crashed().output);
    expect(printed('rounds', '--thread', String(id), '--frame', String(frame))).toMatchObject([{ value: '77' }]);
  });

  test.each([
    [['order->nope'], 'no member nope'],
    [['count', '--frame', '99'], 'There is no frame 99'],
    [['count', '--thread', '1'], 'no thread 1'],
  ])('print %j is refused in one line', (args, message) => {
    const { status, stdout, stderr } = command('print', ...args);
    expect([status, stdout, stderr.trim().split('\n')]).toEqual([1, '', [expect.stringContaining(message)]]);
  });

  test('a report has scalar arguments, and with --variables the locals too', () => {
    const [plain, full] = [command('report').stdout, command('report', '--variables').stdout];
    expect(plain).toMatch(/settle.*order=0x\w+, token=.*count=19/);
    expect([plain.includes('rounds = 77'), full.includes('rounds = 77')]).toEqual([false, true]);
  });

  test.each([
    ['report'],
    ['report', '--variables'],
    ['report', '--variables', '--markdown'],
    ['report', '--variables', '--json'],
    ['print', 'token', '*order', 'order->note', '*token@19'],
    ['print', '--json', '--raw', 'token', '*order'],
  ])('the environment’s values need --env, case %#', (...args) => {
    expect(command(...args)).toMatchObject({ status: 0, stdout: expect.not.stringContaining('canary') });
    expect(command(...args, '--env').stdout).toContain(SECRET);
  });

  test('nor do they show character by character', () => {
    const [note] = printed('order->note');
    expect(note.children).toBeUndefined();
    expect(printed('token[0]')[0].value).toBeUndefined();
  });
});
