/** Cores that this machine's kernel, GDB and QEMU write while the tests run. */
import { execFileSync } from 'node:child_process';
import { readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openLocalCore } from '../../node/local-core';
import { open, reportOf } from '../../testing/cores';
import { compile, crash } from '../../testing/crash';
import { gdb } from '../../testing/gdb';
import { lacks } from '../../testing/needs';

const NULL_WRITE = '*(volatile int *)0 = 1;';
const buildIdOf = (path) => /Build ID: (\w+)/.exec(execFileSync('readelf', ['-n', path], { encoding: 'utf8' }))[1];
const hasAvx = () => /\bavx\b/.test(readFileSync('/proc/cpuinfo', 'utf8'));

describe.skipIf(lacks('kernel cores', 'gcc', 'readelf'))('from the kernel', () => {
  test('a stack in the gap between a program’s segments is not the program’s', () => {
    const { path } = crash(
      `char zeros[1 << 16];
       void *run(void *unused) { ${NULL_WRITE} }
       int main() {
         pthread_t thread; pthread_attr_t attributes; pthread_attr_init(&attributes);
         void *gap = mmap((void *)0x500000, 0x20000, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
         pthread_attr_setstack(&attributes, gap, 0x20000);
         pthread_create(&thread, &attributes, run, zeros); pthread_join(thread, 0);
       }`,
      { flags: ['-no-pie', '-Wl,-z,max-page-size=0x200000'] },
    );
    const { regions, modules, threads } = reportOf(openLocalCore(path));
    expect(BigInt(modules[0].base)).toBe(0x40_0000n);
    const inProgram = regions.filter(({ start }) => BigInt(start) < BigInt(modules[0].end));
    expect(inProgram[1]).toMatchObject({ start: '0x500000', kind: 'stack', label: `stack of thread ${threads[0].id}` });
    expect(inProgram.at(-1).label).toBe('crasher data');
    expect(inProgram.at(-1).path).toBeUndefined();
  });

  test('arguments and environment, odd ones too', () => {
    const args = ['', 'two words', 'naïve', 'x'.repeat(100_000)];
    const { path, pid } = crash(`int main() { unsetenv("GONE"); ${NULL_WRITE} }`, {
      args,
      env: ['A=1', 'GONE=2', 'B=x=y'],
    });
    const { process } = reportOf(openLocalCore(path), { showEnvironment: true });
    expect(process).toMatchObject({
      name: 'crasher',
      pid,
      argv: ['./crasher', ...args],
      environment: ['A=1', 'B=x=y'],
    });
  });

  test('x87, SSE and AVX registers hold what the program put there', (context) => {
    if (!hasAvx()) context.skip('This CPU has no AVX.');
    const { path } = crash(`int main() {
      static const unsigned long lanes[4] = { 0x1111111111111111, 0x2222222222222222, 0x3333333333333333, 0x4444444444444444 };
      static const long double huge = 1.5e4000L, plain = -2.25L;
      asm volatile("vmovdqu %0, %%ymm9; fldt %1; fldt %2; movl $1, 0" :: "m"(lanes), "m"(huge), "m"(plain));
    }`);
    const core = openLocalCore(path);
    const [{ registers, floats }] = reportOf(core).threads;
    expect(registers.xmm9).toBe('0x22222222222222221111111111111111');
    expect(registers.ymm9).toBe('0x4444444444444444333333333333333322222222222222221111111111111111');
    expect(floats.st0).toBe(-2.25);
    expect(floats.st1).toBeUndefined();
    expect(core.threads[0].registers().find(({ name }) => name === 'st1').float.text).toBe('1.5e+4000');
  });

  test('AVX-512 registers do too', (context) => {
    if (!/avx512f/.test(readFileSync('/proc/cpuinfo', 'utf8'))) context.skip('This CPU has no AVX-512.');
    const { path } = crash(`int main() {
      static const unsigned long lanes[8] = { 1, 0, 0, 0, 0, 0, 0, 0xab };
      asm volatile("vmovdqu64 %0, %%zmm3; vmovdqu64 %0, %%zmm30; kmovw %1, %%k5; movl $1, 0" :: "m"(lanes), "r"(0x5a5a));
    }`);
    const value = `0xab${'1'.padStart(112, '0')}`;
    expect(reportOf(openLocalCore(path)).threads[0].registers).toMatchObject({
      zmm3: value,
      zmm30: value,
      k5: '0x5a5a',
    });
  });

  test('a signal from another process has a sender and no fault address', () => {
    const { path, output } = crash(`int main() {
      if (fork() == 0) { printf("%d", getpid()); fflush(stdout); kill(getppid(), SIGSEGV); _exit(0); }
      pause();
    }`);
    const { signal, diagnosis } = reportOf(openLocalCore(path));
    expect(signal).toEqual({
      number: 11,
      name: 'SIGSEGV',
      description: 'Segmentation fault',
      code: 0,
      codeName: 'SI_USER',
      sender: { pid: Number(output), uid: process.getuid() },
    });
    expect(diagnosis.kind).toBe('killed');
  });

  test('modules have their build ids, and a mapped data file or ELF file is not one', () => {
    const { path, program } = crash(`int main(int argc, char **argv) {
      mmap(0, 8192, PROT_READ, MAP_PRIVATE, open("crasher.c", O_RDONLY), 0);
      mmap(0, 16384, PROT_READ, MAP_PRIVATE, open(argv[0], O_RDONLY), 0);
      ${NULL_WRITE}
    }`);
    const { modules, regions } = reportOf(openLocalCore(path));
    expect(modules.map((module) => module.path.split('/').pop()).sort()).toEqual([
      '[vdso]',
      'crasher',
      'ld-linux-x86-64.so.2',
      'libc.so.6',
    ]);
    for (const module of modules.filter((each) => each.path.startsWith('/')))
      expect(module.buildId).toBe(buildIdOf(module.path));
    expect(modules[0].path).toBe(program);
    expect(regions.some(({ label }) => label === 'crasher.c')).toBe(true);
  });

  test('without NT_FILE, the dynamic linker’s list gives the same modules', () => {
    const bytes = readFileSync(crash(`int main() { ${NULL_WRITE} }`).path);
    const summary = ({ modules }) => modules.map(({ start, buildId }) => [start, buildId]);
    const withList = summary(open(bytes));
    bytes.write('XXXX', bytes.indexOf('ELIFCORE'));
    expect(withList).toHaveLength(4);
    expect(summary(open(bytes))).toEqual(withList);
  });

  test('more than 65,535 segments, whole and cut off', () => {
    // The default vm.max_map_count is just under 65,535, so the kernel's own core is widened to pass it.
    const bytes = readFileSync(crash(`int main() { ${NULL_WRITE} }`).path);
    const count = bytes.readUInt16LE(56);
    const added = 70_000;
    const table = Buffer.concat([bytes.subarray(64, 64 + 56 * count), Buffer.alloc(56 * added)]);
    for (let index = 0; index < added; index++) {
      const at = 56 * (count + index);
      table.writeUInt32LE(1, at);
      table.writeUInt32LE(4, at + 4);
      table.writeBigUInt64LE(BigInt(0x1000_0000 + index * 0x2000), at + 16);
      table.writeBigUInt64LE(4n, at + 32);
      table.writeBigUInt64LE(0x1000n, at + 40);
    }
    const sectionZero = Buffer.alloc(64);
    sectionZero.writeUInt32LE(count + added, 44);
    const wide = Buffer.concat([bytes, table, sectionZero]);
    wide.writeBigUInt64LE(BigInt(bytes.length), 32);
    wide.writeBigUInt64LE(BigInt(bytes.length + table.length), 40);
    wide.writeUInt16LE(0xffff, 56);
    wide.writeUInt16LE(64, 58);
    wide.writeUInt16LE(1, 60);

    const core = open(wide);
    expect(core.memory.regions).toHaveLength(count - 1 + added);
    expect(
      Buffer.from(core.memory.readAvailable(BigInt(0x1000_0000 + (added - 1) * 0x2000), 4)).toString('latin1'),
    ).toBe('\x7fELF');
    expect(core.warnings).toEqual([]);
    expect(open(wide.subarray(0, -64)).warnings.map(({ code }) => code)).toEqual(['truncated']);
  });

  test('offsets past 4 GiB, and what a cut there loses', () => {
    const { path, output } = crash(`int main() {
      char *big = mmap(0, 5ul << 30, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
      printf("%p", strcpy(big + (5ul << 30) - 16, "the far end")); fflush(stdout);
      ${NULL_WRITE}
    }`);
    const address = BigInt(output);
    const { memory } = openLocalCore(path);
    expect(memory.runFrom(address).offset).toBeGreaterThan(2 ** 32);
    expect(memory.string(address).text).toBe('the far end');

    truncateSync(path, 2 ** 32 + 5);
    const cut = openLocalCore(path);
    expect(cut.warnings[0].message).toMatch(/^This core ends at 4\.3 GB of 5\.4 GB: 1\.1 GB is missing/);
    expect(() => cut.memory.requireReadable(address, address + 1n)).toThrow(`Address ${output} (anonymous) is lost`);
  });
});

describe.skipIf(lacks('gcc', 'gdb-multiarch', 'kernel cores'))('from gcore', () => {
  function gcore(source, ...commands) {
    const { folder, program } = compile(source);
    const output = gdb([program], ...commands, `gcore ${join(folder, 'core')}`, 'print/x $pc');
    return { report: reportOf(openLocalCore(join(folder, 'core'))), pc: /= (0x\w+)\s*$/.exec(output)[1] };
  }

  test.each([
    ['at a breakpoint', 'int main() {}', ['break main', 'run']],
    ['stopped', 'int main() { raise(SIGSTOP); }', ['run']],
    ['interrupted', 'int main() { raise(SIGINT); }', ['run']],
  ])('a process %s is a snapshot', (_, source, commands) => {
    const { report, pc } = gcore(source, ...commands);
    expect(report.signal).toBeUndefined();
    expect(report.diagnosis.kind).toBe('snapshot');
    expect(report.threads).toMatchObject([{ crashed: false, pc }]);
    expect(report.modules.map(({ path }) => path.split('/').pop())).toEqual(
      expect.arrayContaining(['crasher', 'libc.so.6']),
    );
    const holder = report.regions.find(({ start, end }) => BigInt(start) <= BigInt(pc) && BigInt(pc) < BigInt(end));
    expect(holder.kind).toBe('code');
  });

  test('a process that has faulted is a crash', () => {
    const { report } = gcore('int main() { *(volatile int *)24 = 1; }', 'run');
    expect(report.signal).toMatchObject({ name: 'SIGSEGV', faultAddress: '0x18' });
    expect(report.threads[0].crashed).toBe(true);
  });
});

describe.skipIf(lacks('qemu-arm', 'arm-linux-gnueabihf-gcc'))('from QEMU', () => {
  test('argv is found on ARM, whose start-up code overwrites argc', () => {
    const { path } = crash(`int main() { ${NULL_WRITE} }`, {
      compiler: 'arm-linux-gnueabihf-gcc',
      flags: ['-static'],
      emulator: ['qemu-arm', '-s', '131072'],
      args: ['one', 'two'],
      env: ['PATH=/usr/bin'],
    });
    expect(reportOf(openLocalCore(path))).toMatchObject({
      arch: 'arm',
      process: { argv: ['./crasher', 'one', 'two'], environmentNames: ['PATH'] },
    });
  });
});
