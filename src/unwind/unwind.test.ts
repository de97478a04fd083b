import { execFileSync, spawn } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { openLocalCore } from '../node/local-core';
import { textReport } from '../report/text';
import { netbsdCore } from '../samples/made-up/netbsd';
import { bytesOf, elfCore } from '../testing/build';
import { open, patched, reportOf } from '../testing/cores';
import { build, compile, crash, run } from '../testing/crash';
import { gdb, gdbFrames } from '../testing/gdb';
import { lacks } from '../testing/needs';
import { FOREIGN, toolsFor } from '../testing/scenes';
import { backtrace } from './backtrace';
import { stateOf } from './states';

const framesOf = ({ path }, options) => reportOf(openLocalCore(path, options)).threads[0].frames;
const ownNames = (frames) =>
  frames
    .filter(({ file }) => /scenes\.c$/.test(file))
    .map((frame) => frame.function)
    .join(' ');

for (const cpu of Object.keys(FOREIGN)) {
  const { compiler, qemu, emulator } = toolsFor(cpu);
  test.skipIf(lacks(compiler, qemu))(
    `${cpu}: the calls in the source are found beneath both kinds of signal frame`,
    () => {
      const built = build('scenes.c', compiler, ['-O2', '-g', '-static', '-pthread']);
      const [plain, other] = ['handler', 'other-stack'].map((scene) =>
        framesOf(run(built, { args: [scene], emulator })),
      );
      expect(ownNames(plain)).toMatch(/leaf middle outer on_signal signalled play main$/);
      expect(ownNames(other)).toMatch(/leaf middle on_signal_info signalled play main$/);
      for (const frames of [plain, other])
        expect(frames.filter(({ trust }) => trust === 'signal-frame')).toHaveLength(1);
    },
  );
}

describe.skipIf(lacks('aarch64-linux-gnu-gcc', 'qemu-aarch64'))('on AArch64', () => {
  const emulator = ['qemu-aarch64', '-cpu', 'max', '-s', '131072'];
  const built = (...flags) =>
    build('scenes.c', 'aarch64-linux-gnu-gcc', ['-O2', '-g', '-static', '-pthread', ...flags]);

  test('signed return addresses are stripped, with tables and without', () => {
    const crashed = run(built('-mbranch-protection=pac-ret'), { args: ['handler'], emulator });
    const core = openLocalCore(crashed.path);
    const savedLinks = backtrace(core, core.threads[0])
      .frames.slice(3, 6)
      .map(({ sp }) => core.memory.word(sp + 8n));
    expect(savedLinks.some((link) => link >> 48n !== 0n)).toBe(true);
    const frames = framesOf(crashed);
    expect(ownNames(frames)).toMatch(/leaf middle outer on_signal signalled play main$/);
    const alone = framesOf(crashed, { coreOnly: true }).map(({ pc }) => pc);
    expect(alone).toEqual(expect.arrayContaining(frames.map(({ pc }) => pc)));
  });
});

/** QEMU writes no core for these CPUs, so one is put together from what GDB reads of the stopped process. */
describe.each([
  ['riscv64', 243, true, 376, 'pc ra sp gp tp t0 t1 t2 fp s1 a0 a1 a2 a3 a4 a5 a6 a7', ''],
  [
    'sparc64',
    43,
    false,
    408,
    `${[...'goli']
      .flatMap((set) => [...'01234567'].map((n) => set + n))
      .join(' ')
      .replace('o6', 'sp')
      .replace('i6', 'fp')} state pc npc`,
    'asm volatile("flushw");',
  ],
])('on %s', (cpu, machine, littleEndian, statusSize, registers, flush) => {
  test.skipIf(lacks(`${cpu}-linux-gnu-gcc`, `qemu-${cpu}`, 'gdb-multiarch'))(
    'the tables give GDB’s frames',
    async () => {
      const source = `int *volatile p; volatile int n;
      __attribute__((noinline)) int leaf(void) { ${flush} return *p + n; }
      __attribute__((noinline)) int deep(int left) { return (left ? deep(left - 1) : leaf()) ^ n; }
      int main(void) { return deep(2) + n; }`;
      const { folder, program } = compile(source, { compiler: `${cpu}-linux-gnu-gcc`, flags: ['-g', '-static'] });
      const [socket, stack, path] = ['socket', 'stack', 'made.core'].map((name) => join(folder, name));
      const qemu = spawn(`qemu-${cpu}`, ['-g', socket, program], {
        cwd: folder,
        env: { PATH: process.env.PATH },
        stdio: 'ignore',
      });
      for (let tries = 0; tries < 200 && !existsSync(socket); tries++) await setTimeout(50);
      const names = registers.split(' ');
      const said = gdb(
        [program],
        `target remote ${socket}`,
        'continue',
        'bt',
        `dump memory ${stack} (long)$sp+0 (long)$sp+${cpu === 'sparc64' ? 3400 : 512}`,
        ...names.map((name) => `p/x $${name}`),
        'kill',
      );
      qemu.kill('SIGKILL');
      const values = [...said.matchAll(/^\$\d+ = (0x\w+)/gm)].map(([, value]) => BigInt(value));
      const image = readFileSync(program);
      const entry = littleEndian ? image.readBigUInt64LE(24) : image.readBigUInt64BE(24);
      const status = bytesOf(statusSize, littleEndian, [
        [12, 2, 11],
        ...values.map((value, index) => [112 + 8 * index, 8, value]),
      ]);
      const auxv = bytesOf(32, littleEndian, [
        [0, 8, 9],
        [8, 8, entry],
      ]);
      const text = { address: entry & -0x10000n, data: image.subarray(0, 4096), size: 0x70000, flags: 5 };
      const loads = [text, { address: values[names.indexOf('sp')], data: readFileSync(stack) }];
      writeFileSync(
        path,
        elfCore({
          machine,
          littleEndian,
          notes: [
            ['CORE', 1, status],
            ['CORE', 6, auxv],
          ],
          loads,
        }),
      );

      const theirs = [...said.matchAll(/^#[1-9] +0x0*(\w+) in (\w+)/gm)].map(([, pc, name]) => `0x${pc} ${name} cfi`);
      expect(theirs).toHaveLength(4);
      const ours = framesOf({ path }, { exe: [program] })
        .slice(1, 5)
        .map((frame) => `${frame.pc} ${frame.function} ${frame.trust}`);
      expect(ours).toEqual(theirs);
    },
  );
});

describe.skipIf(lacks('kernel cores', 'gcc', 'gdb-multiarch'))('on x86-64', () => {
  test('the registers of outer frames are GDB’s', () => {
    const crashed = run(build('scenes.c', 'gcc', ['-O2', '-pthread']), { args: ['other-stack'] });
    const core = openLocalCore(crashed.path);
    const last = backtrace(core, core.threads[0]).frames.findLast(({ place }) => place.function === 'signalled');
    const names = ['rip', 'rsp', 'rbx', 'rbp', 'r12', 'r13', 'r14', 'r15'];
    const said = gdb(
      [crashed.program, crashed.path],
      'frame function signalled',
      ...names.map((name) => `p/x $${name}`),
    );
    const { registers } = stateOf(core, core.threads[0], last);
    expect(
      new Map([...said.matchAll(/^\$\d+ = (0x\w+)/gm)].map(([, value], index) => [names[index], BigInt(value)])),
    ).toEqual(registers);
  });

  test('a DWARF expression finds the frame of a function that realigns its stack, and of a PLT stub', () => {
    const crashed = crash(
      `int *volatile p; __attribute__((noinline)) int leaf(void *a, void *b) { return *p; }
       __attribute__((noinline)) int aligned(int n, ...) { _Alignas(64) char a[64]; char b[n]; return leaf(a, b) + 1; }
       int main(int argc) { return aligned(argc, 1, 2, 3, 4, 5, 6, 7) + 1; }`,
      { flags: ['-mforce-drap'] },
    );
    expect(execFileSync('readelf', ['-wf', crashed.program], { encoding: 'utf8' })).toMatch(
      /def_cfa_expression \(DW_OP_breg6/,
    );
    expect(framesOf(crashed).map(({ pc }) => pc)).toEqual(Object.values(gdbFrames(crashed))[0].map(({ pc }) => pc));

    const stopped = { ...crashed, path: join(crashed.folder, 'in-stub') };
    const { program } = compile('int main(void) { return getpid(); }', { flags: ['-Wl,-z,lazy'] });
    gdb([program], "break *'getpid@plt'+11", 'run', `gcore ${stopped.path}`);
    expect(framesOf(stopped).slice(0, 2)).toMatchObject([
      { function: 'getpid@plt' },
      { function: 'main', trust: 'cfi' },
    ]);
  });

  test('the vDSO’s names and tables come from the core', () => {
    const crashed = crash('#include <time.h>\nint main(void) { return time((time_t *)8) + 1; }');
    const [first, second] = framesOf(crashed, { coreOnly: true });
    expect([first.module, first.function, second.trust]).toEqual(['[vdso]', 'time', 'cfi']);
    expect(second.pc).toBe(Object.values(gdbFrames(crashed))[0].filter(({ inlined }) => !inlined)[1].pc);
  });

  test('recursion is folded in the text, whole in the JSON, and the frames beneath it stay', () => {
    const source = `volatile int n; int ping(int); __attribute__((noinline)) int pong(int left) { return ping(left - 1) ^ n; }
      __attribute__((noinline)) int descend(int left) { return (left > 1 ? descend(left - 1) : *(volatile int *)8) ^ n; }
      __attribute__((noinline)) int ping(int left) { return (left ? pong(left) : descend(74880)) ^ n; }
      int main(void) { return ping(1000) ^ n; }`;
    const core = openLocalCore(crash(source).path);
    expect(textReport(core)).toMatch(
      /#0 .*descend × 74,880 .*\n +#74880 .*ping × 1,000 .*\n +#74881 .*pong × 1,000 .*\n +#76880 .*ping.*\n +#76881 .*main/,
    );
    expect(reportOf(core).threads[0].frames.filter((frame) => frame.function === 'descend')).toHaveLength(74880);
  });

  test('threads with one stack are listed once', () => {
    const text = textReport(
      openLocalCore(run(build('scenes.c', 'gcc', ['-O2', '-pthread']), { args: ['threads'] }).path),
    );
    expect(text).toMatch(/^3 threads with this stack: \d+, \d+, \d+$/m);
    expect(text.match(/ rest\+/g)).toHaveLength(1);
  });

  test('a frame pointer that was overwritten with a loop stops the walk, which says why', () => {
    const source = `int *volatile p; int looped(void) { void **fp = __builtin_frame_address(0); *fp = fp; return *p; }
      int outer(void) { return looped() + 1; } int main(void) { return outer() + 1; }`;
    const [thread] = reportOf(openLocalCore(crash(source, { flags: ['-O0'] }).path)).threads;
    expect(thread.frames.map((frame) => frame.function)).toEqual(['looped', 'outer']);
    expect(thread.stoppedBy).toMatch(/would repeat/);
  });
});

test('a chain of frames that loops ends', () => {
  const looped = open(patched(netbsdCore(), false, [528 + 0x30, 4, 0x0dff_fe10]));
  expect(backtrace(looped, looped.threads[0]).frames.map(({ pc }) => pc)).toEqual([0x2184n, 0x2142n, 0x20e6n]);
});
