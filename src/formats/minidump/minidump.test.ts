import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { series } from '../../samples/made-up/written';
import { stackwalk } from '../../testing/breakpad';
import { bytesOf } from '../../testing/build';
import { corpusPath, open, reportOf, textAt } from '../../testing/cores';
import { amd64Context, minidumpOf, x86Context } from '../../testing/dumps';
import { lacks } from '../../testing/needs';

describe.skipIf(lacks('shared', 'minidump_stackwalk'))('genuine dumps', () => {
  const read = (name) => readFileSync(corpusPath('minidump', `${name}.dmp`));
  const pcsOf = (name) => reportOf(open(read(name))).threads[0].frames.map(({ pc }) => pc);

  test.each(['linux-i386-segv', 'windows-i386-thread-names', 'windows-i386-write-av'])(
    '%s has Breakpad’s frames',
    (name) => {
      expect(pcsOf(name)).toEqual(stackwalk(read(name)).map(({ pc }) => pc));
    },
  );

  test('a chain is followed as Breakpad follows it, and nothing after its end is shown', () => {
    const chained = stackwalk(read('linux-x86_64-not-crashed')).filter(({ isScanned }) => !isScanned);
    expect(pcsOf('linux-x86_64-not-crashed')).toEqual(chained.map(({ pc }) => pc));
  });

  // Breakpad's scan takes any word that points into a module.
  test.each([
    // It died in main, beneath only libc's start and _start.
    ['linux-x86_64-segv', 3],
    ['macos-x86_64-padded-lists', 2],
    ['windows-x86_64-fastfail', 10],
    ['windows-x86_64-no-exception', 10],
  ])('the frames of %s are among Breakpad’s, in its order', (name, atLeast) => {
    const theirs = stackwalk(read(name)).map(({ pc }) => pc);
    let at = -1;
    const places = pcsOf(name).map((pc) => (at = theirs.indexOf(pc, at + 1)));
    expect(places).not.toContain(-1);
    expect(places.length).toBeGreaterThanOrEqual(atLeast);
  });

  test('a scan goes on where Breakpad’s gives up', () => {
    const theirs = stackwalk(read('windows-x86_64-xstate')).map(({ pc }) => pc);
    const { frames } = reportOf(open(read('windows-x86_64-xstate'))).threads[0];
    expect(frames.slice(0, theirs.length).map(({ pc }) => pc)).toEqual(theirs);
    expect(frames.map(({ module }) => module.toLowerCase()).join()).toContain('kernel32.dll');
  });

  test('ids and names are those in the format notes', () => {
    const program = (name) => open(read(name)).modules.find(({ isProgram }) => isProgram);
    expect(program('windows-i386-write-av').debugId).toBe('5A9832E5287241C1838ED98914E9B7FF1');
    expect(program('linux-x86_64-segv').buildId).toBe('f1c3bcc0279865fe3058404b2831d9e64135386c');
    const names = Object.fromEntries(open(read('windows-i386-thread-names')).threads.map(({ id, name }) => [id, name]));
    expect(names).toMatchObject({ 6564: 'main thread', 8820: 'sleep thread', 10976: 'overflow thread' });
  });
});

const plain = {
  context: amd64Context({ rip: 0x40_1000, rsp: 0x7000 }),
  stack: { address: 0x7000, bytes: Buffer.alloc(64) },
  modules: [{ base: 0x40_0000, size: 0x2000, path: 'C:\\app.exe', version: [0x1_0002, 0x3_0004] }],
};
const reportWith = (parts) => reportOf(open(minidumpOf({ ...plain, ...parts })));

test.each([
  [[0xc000_0005, 0, 0x18], { access: 'read', faultAddress: '0x18' }, 'null-dereference'],
  [[0xc000_0005, 1, 8], { name: 'EXCEPTION_ACCESS_VIOLATION', access: 'write' }, 'null-dereference'],
  [[0xc000_0094], { name: 'EXCEPTION_INT_DIVIDE_BY_ZERO' }, 'divide-by-zero'],
  [[0xc000_00fd], { name: 'EXCEPTION_STACK_OVERFLOW' }, 'stack-overflow'],
  [[0xc000_0374], { name: 'STATUS_HEAP_CORRUPTION' }, 'heap-corruption'],
  [[0xc000_0409, 2], { name: 'STATUS_STACK_BUFFER_OVERRUN' }, 'stack-smashing'],
  [[0xc000_0409, 7], { name: 'STATUS_STACK_BUFFER_OVERRUN' }, 'abort'],
  [[0xe06d_7363], { number: 0xe06d_7363 }, 'uncaught-exception'],
])('the exception %j', (exception, signal, kind) => {
  expect(reportWith({ exception })).toMatchObject({ signal, diagnosis: { kind } });
});

test('a dump with no exception, or one that was asked for, is a snapshot', () => {
  for (const parts of [{}, { os: 0x8201, exception: [0xffff_ffff] }]) {
    const { signal, diagnosis, threads } = reportWith(parts);
    expect([signal, diagnosis.kind, threads[0].crashed]).toEqual([undefined, 'snapshot', false]);
  }
});

test('a scan takes the thread’s own pc for recursion, unless it lies in a saved context', () => {
  const pcsWith = (...words) => {
    const bytes = bytesOf(64, true, series(0, 8, words));
    const context = amd64Context({ rip: 0x40_1003, rsp: 0x7000 });
    return reportWith({ context, stack: { address: 0x7000, bytes } }).threads[0].frames.map(({ pc }) => pc);
  };
  expect(pcsWith(0, 0x40_1003, 0, 0x40_1003, 0, 0x40_1105)).toEqual(['0x401003', '0x401003', '0x401003', '0x401105']);
  expect(pcsWith(0, 0x40_1003, 0x7000, 0x40_1003, 0, 0x40_1105)).toEqual(['0x401003', '0x401105']);
});

test('versions, unloaded modules and annotations', () => {
  const more = ({ put, text }) => {
    const pairs = bytesOf(12, true, series(0, 4, [1, text('channel', 'utf8'), text('béta', 'utf8')]));
    return [
      [14, 36, [...series(0, 4, [12, 24, 1]), [12, 8, 0x50_0000], ...series(20, 4, [0x3000, 0, 0, text('gone.dll')])]],
      [0x4350_0001, 52, series(36, 4, [12, put(pairs)])],
    ];
  };
  const { modules, unloadedModules, process } = reportWith({ more });
  expect(modules).toMatchObject([{ path: 'C:\\app.exe', version: '1.2.3.4' }]);
  expect(unloadedModules).toMatchObject([{ path: 'gone.dll', base: '0x500000', end: '0x503000' }]);
  expect(process.facts).toContainEqual({ group: 'annotation', name: 'channel', value: 'béta' });
});

test('a full dump’s memory lies back to back, and the memory information gives its permissions', () => {
  const more = ({ put }) => [
    [9, 48, series(0, 8, [2, put(Buffer.from('firstsecond')), 0x1_0000, 5, 0x2_0000, 6])],
    [16, 64, [...series(0, 4, [16, 48, 1, 0]), [16, 8, 0x2_0000], [40, 8, 0x1000], ...series(48, 4, [0x1000, 2])]],
  ];
  const core = open(minidumpOf({ ...plain, more, exception: [0xc000_0005, 1, 0x2_0002] }));
  expect([textAt(core, 0x1_0000, 9), textAt(core, 0x2_0000, 9)]).toEqual(['first', 'second']);
  expect(reportOf(core).diagnosis.kind).toBe('protection-fault');
});

test('a 32-bit dump’s addresses may have their sign extended', () => {
  const dump = minidumpOf({
    cpu: 0,
    context: x86Context({ eip: 0x9000_1000, esp: 0xfe00_0000, ebp: 0xfe00_0010 }),
    stack: { address: 0xffff_ffff_fe00_0000n, bytes: bytesOf(64, true, series(16, 4, [0, 0x9000_2005])) },
    modules: [{ base: 0xffff_ffff_9000_0000n, size: 0x1_0000, path: 'app.exe' }],
  });
  expect(reportOf(open(dump))).toMatchObject({
    modules: [{ base: '0x90000000' }],
    threads: [{ frames: [{ pc: '0x90001000' }, { pc: '0x90002005' }] }],
    warnings: [],
  });
});
