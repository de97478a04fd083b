/** Modules of cores that list no files, written at the offsets that each system's sources give. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { withBinaries } from '../../symbols';
import { bytesOf, elfCore } from '../../testing/build';
import { open, reportOf } from '../../testing/cores';

const le = (length, ...writes) => bytesOf(length, true, writes);
const words = (offset, ...values) => values.map((value, index) => [offset + 4 * index, 4, value]);
const auxv = (...pairs) => le(8 * pairs.length + 8, ...words(0, ...pairs.flat()));
const page = (address, flags, ...writes) => ({ address, flags, data: le(0x1000, ...writes) });
const coreOf = (notes, loads) => withBinaries(open(elfCore({ bits: 32, machine: 3, notes, loads })), []);
const extentsOf = ({ modules }) => modules.map(({ path, start, end }) => [path, Number(start), Number(end)]);

/** Whatever becomes of the words of a core from `start` on, its modules stay in order and its report can be made. */
function survivesDamage({ source }, start) {
  const original = Buffer.from(source.read(0, source.size));
  const used = [];
  for (let at = start; at + 4 <= original.length; at += 4) if (original.readUInt32LE(at) !== 0) used.push(at);
  const value = fc.oneof(fc.constantFrom(0, 0xffff_f000, ...used.map((at) => original.readUInt32LE(at))), fc.nat());
  const property = fc.property(
    fc.array(fc.tuple(fc.constantFrom(...used), value), { minLength: 1, maxLength: 4 }),
    (edits) => {
      const bytes = Buffer.from(original);
      for (const [at, word] of edits) bytes.writeUInt32LE(word, at);
      const core = withBinaries(open(bytes), []);
      expect(core.modules.every(({ start, end }, at, all) => start < end && start >= (all[at - 1]?.end ?? 0n))).toBe(
        true,
      );
      expect(reportOf(core).threads).toHaveLength(1);
    },
  );
  fc.assert(property, { seed: 1995, numRuns: 150 });
}

describe('OpenBSD on the i386, where data lies 512 MB above code', () => {
  const [program, library, linker, pool, stack, far] = [
    0x1500_0000, 0x0a00_0000, 0x0c00_0000, 0x7000_0000, 0xcf00_0000, 0x2000_0000,
  ];
  const object = (at, base, name, next, previous, list) =>
    words(
      at,
      base,
      pool + name,
      base + far + 0x100,
      next && pool + next,
      previous && pool + previous,
      base,
      list && pool + list,
      list && far + 0x2000,
    );
  const segments = (at, base) => [
    ...words(at, pool + at + 0x20, base + far, 0x234, 3),
    ...words(at + 0x20, 0, base, 0x2345, 5),
  ];
  const linkersPool = page(
    pool,
    6,
    ...words(0, 1, pool + 0x100),
    ...object(0x100, program, 0x800, 0x200, 0, 0x400),
    ...object(0x200, library, 0x820, 0x300, 0x100, 0x500),
    ...object(0x300, linker, 0x840, 0, 0x200, 0),
    ...segments(0x400, program),
    ...segments(0x500, library),
    [0x800, './a.out'],
    [0x820, '/usr/lib/libc.so.96.0'],
    [0x840, '/usr/libexec/ld.so'],
  );
  const heap = Array.from({ length: 40 }, (_, index) => page(0x1600_0000 + index * 0x2000, 6));
  const crashedAt = (pc) =>
    coreOf(
      [
        ['OpenBSD', 10, le(104, [8, 4, 11], [12, 4, 1], [72, 'a.out'])],
        ['OpenBSD', 11, auxv([3, program + 0x34], [7, linker], [9, program + 0x500])],
        ['OpenBSD@1', 20, le(64, ...words(16, stack + 0x100, stack + 0x100), [32, 4, pc])],
      ],
      [
        ...heap,
        ...[library, linker].map((base) => page(base + far, 6)),
        page(program + far, 6, ...words(0x100, 21, pool)),
        { address: program + far + 0x1000, size: 0x1000 },
        linkersPool,
        page(stack, 6, ...words(0x100, stack + 0x140, program + 0x1111), ...words(0x140, 0, program + 0x521)),
      ],
    );
  const core = crashedAt(library + 0x1234);

  test('each module has the code that the linker lists, and the linker the hole at its base', () => {
    expect(extentsOf(core)).toEqual([
      ['/usr/lib/libc.so.96.0', library, library + 0x3000],
      ['/usr/libexec/ld.so', linker, linker + 0x2_0000],
      ['./a.out', program, program + far + 0x2000],
    ]);
    expect(core.memory.runFrom(BigInt(library))).toMatchObject({ state: 'not-dumped', region: { permissions: 'r-x' } });
    const labels = [library + far, program + far + 0x1000, heap[0].address].map(
      (at) => core.memory.regionAt(BigInt(at)).label,
    );
    expect(labels).toEqual(['libc.so.96.0', 'a.out data', 'anonymous']);
  });

  test('a fault in code that was not dumped is no wild jump', () => {
    const { diagnosis, threads } = reportOf(core);
    expect(diagnosis.summary).toContain('libc.so.96.0+0x1234');
    expect(diagnosis.summary).not.toContain('Jump');
    expect(threads[0].frames.map(({ module }) => module)).toEqual(['/usr/lib/libc.so.96.0', './a.out', './a.out']);
  });

  test('a jump to the heap is one, and a hole is not called unmapped', () => {
    expect(reportOf(crashedAt(heap[0].address)).diagnosis.summary).toContain('Jump');
    expect(() => core.memory.requireReadable(0x6000_0000n, 0x6000_0001n)).toThrow('is not in this core');
    expect(JSON.stringify(reportOf(crashedAt(0x6000_0000)).diagnosis)).not.toContain('Nothing is mapped');
  });

  test('damaged lists', () => survivesDamage(core, core.memory.regionAt(BigInt(pool)).offset));

  test('an excerpt has the same modules', () => {
    const pieces = core.excerpt([]).map((piece) => (piece.size ? core.source.read(piece.offset, piece.size) : piece));
    expect(extentsOf(open(Buffer.concat(pieces)))).toEqual(extentsOf(core));
  });
});

test('an old FreeBSD core, with no auxiliary vector and no segment for code', () => {
  const pool = 0x2806_0000;
  const core = coreOf(
    [['FreeBSD', 1, le(104, [20, 4, 11])]],
    [
      page(0x804_a000, 6, ...words(0x10, 21, pool)),
      page(
        pool,
        6,
        ...words(0, 1, pool + 0x100),
        ...words(0x100, 0x804_8000, pool + 0x800, 0x804_a010, pool + 0x200, 0),
        ...words(0x200, 0x2810_0000, pool + 0x820, 0x2818_0040, 0, pool + 0x100),
        [0x800, '/bin/sh'],
        [0x820, '/lib/libc.so.7'],
      ),
      page(0x2818_0000, 6),
    ],
  );
  expect(extentsOf(core)).toEqual([
    ['/bin/sh', 0x804_8000, 0x804_b000],
    ['/lib/libc.so.7', 0x2810_0000, 0x2818_1000],
  ]);
  expect(core.modules[0].isProgram).toBe(true);
});

describe('illumos on the i386', () => {
  const [stack, program, library, linker] = [0x804_7000, 0x805_0000, 0xfee0_0000, 0xfef0_0000];
  const DATA = 0x1_1000;
  /** A page of code with the headers, and a page of data, which is executable too. */
  const image = (base, linked, code, data) => [
    page(
      base,
      5,
      [0, '\x7fELF\x01\x01\x01'],
      [16, 2, linked ? 2 : 3],
      [18, 2, 3],
      ...words(24, linked + 0x200, 52),
      [42, 2, 32],
      [44, 2, 2],
      ...words(52, 1, 0, linked, 0, 0x1000, 0x1000, 5, 0),
      ...words(84, 1, 0x1000, linked + DATA, 0, 0x1000, 0x1000, 7, 0),
      ...code,
    ),
    page(base + DATA, 7, ...data),
  ];
  const callTo = (target, returnsTo) => [
    [returnsTo - 5, 1, 0xe8],
    [returnsTo - 4, 4, (target - returnsTo) >>> 0],
  ];
  const pool = linker + DATA;
  const loads = [
    page(
      stack,
      6,
      ...words(0x100, 0, linker + 0x310, 0, linker + 0x310, program + 0x330),
      ...words(0x180, stack + 0x200, program + 0x320, linker + 0x310),
      ...words(0x200, stack + 0x240, program + 0x283),
      ...words(0x240, 0, 0, linker + 0x310),
    ),
    ...image(
      program,
      program,
      [...callTo(0x300, 0x283), ...callTo(0x100, 0x320), ...callTo(0x100, 0x330)],
      words(0, 21, pool),
    ),
    ...image(library, 0, [], []),
    ...image(linker, 0, callTo(0x400, 0x310), [
      ...words(0, 2, pool + 0x100, 0, 0, linker, pool + 0x300),
      ...words(0x100, program, pool + 0x800, program + DATA, pool + 0x200, 0),
      ...words(0x200, library, pool + 0x820, library + DATA, 0, pool + 0x100),
      ...words(0x300, linker, pool + 0x840, linker + DATA + 0xf00, 0, 0),
      [0x800, 'app'],
      [0x820, '/lib/libc.so.1'],
      [0x840, '/lib/ld.so.1'],
    ]),
  ];
  const notes = [
    [
      'CORE',
      16,
      le(
        800,
        [4, 4, 1],
        [12, 2, 11],
        [344 + 24, 4, stack + 0x180],
        [344 + 56, 4, library + 0x508],
        [344 + 68, 4, stack + 0x100],
      ),
    ],
    ['CORE', 6, auxv([3, program + 52], [7, linker], [9, program + 0x200])],
  ];
  const bare = elfCore({ bits: 32, machine: 3, notes, loads });
  const symbol = (at, name, value, size) => [...words(at, name, value, size), [at + 12, 1, 2], [at + 14, 2, 9]];
  const section = (index, type, address, at, size, link) =>
    words(0x100 + 40 * index, 0, type, 0, address, bare.length + at, size, link);
  const tail = le(
    0x100 + 40 * 4,
    ...symbol(0x10, 1, program + 0x200, 0x90),
    ...symbol(0x20, 8, program + 0x300, 0x40),
    ...symbol(0x50, 13, 0x500, 0x20),
    [0x81, '_start\0main\0hidden'],
    ...section(1, 2, program, 0, 0x30, 3),
    ...section(2, 2, library, 0x40, 0x20, 3),
    ...section(3, 3, program, 0x80, 0x20, 0),
  );
  const bytes = Buffer.concat([bare, tail]);
  bytes.writeUInt32LE(bare.length + 0x100, 32);
  bytes.writeUInt16LE(40, 46);
  bytes.writeUInt16LE(4, 48);
  const core = withBinaries(open(bytes), []);

  test('the linker is listed, from a list of its own', () => {
    expect(core.modules.map(({ path }) => path)).toEqual(['app', '/lib/libc.so.1', '/lib/ld.so.1']);
  });

  test('the chain of frames is followed past stale words, and named by the core’s own tables', () => {
    expect(reportOf(core).threads[0].frames.map((frame) => [frame.function, frame.trust])).toEqual([
      ['hidden', 'context'],
      ['main', 'frame-pointer'],
      ['_start', 'frame-pointer'],
    ]);
  });

  test('dumped code is not lacking, and executable data is data', () => {
    expect(core.binaries.map((binary) => binary.lacks())).toEqual([
      ['unwind tables', 'lines'],
      ['unwind tables', 'lines'],
      ['symbols', 'unwind tables', 'lines'],
    ]);
    expect(core.memory.regionAt(BigInt(program + DATA)).label).toBe('app data');
  });

  test('damaged lists and tables', () => survivesDamage(core, core.memory.regionAt(BigInt(program)).offset));

  test('a core that is cut before its tables has its modules all the same', () => {
    expect(extentsOf(withBinaries(open(bytes.subarray(0, bare.length + 0x20)), []))).toEqual(extentsOf(core));
  });
});
