/** Budgets on totals, each at its edge, and work that must not grow with the input. */
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { unwrapped } from './bytes/archives';
import { lazyAmong } from './bytes/lazy';
import { memorySource } from './bytes/source';
import { isCore } from './engine/sorting';
import { endOfCore } from './formats/members';
import { readExecutables } from './symbols/executables';
import { bytesOf, elfCore, linuxCore } from './testing/build';
import { open, reportOf } from './testing/cores';
import { memorySpill } from './testing/explore';

const [NT_PRSTATUS, NT_FPREGSET, NT_FILE] = [1, 2, 0x46494c45];

test('JSON has every register of the last of 5,001 threads', () => {
  const status = (id) => [
    'CORE',
    NT_PRSTATUS,
    bytesOf(336, true, [
      [32, 4, id],
      [112 + 10 * 8, 8, id],
    ]),
  ];
  const floats = ['CORE', NT_FPREGSET, bytesOf(512, true, [[24, 4, 0x1f80]])];
  const notes = Array.from({ length: 5001 }, (_, id) => [status(id), ...(id === 5000 ? [floats] : [])]);
  const { threads } = reportOf(open(elfCore({ machine: 62, notes: notes.flat() })));
  expect(threads[5000].registers).toMatchObject({ rax: '0x1388', mxcsr: '0x1f80' });
});

test('a list of over 500,000 mappings is refused, but a count that its note has no room for is damage', () => {
  const withList = (size) => {
    const list = bytesOf(size, true, [
      [0, 8, 500_001],
      [8, 8, 4096],
    ]);
    return open(linuxCore({ notes: [['CORE', NT_FILE, list]] }));
  };
  expect(() => withList(16 + 25 * 500_001)).toThrow('more than 500,000 mappings, which is the limit');
  expect(withList(64).warnings.map(({ code }) => code)).toEqual(['bad-note']);
});

test('the notes of all segments count together', () => {
  const data = Buffer.alloc(12 * 500_001, bytesOf(12, true, [[8, 4, 99]]));
  const segment = { type: 4, address: 0, data, size: 0 };
  expect(() => open(elfCore({ machine: 62, loads: [segment, segment] }))).toThrow('more than 1,000,000 notes');
});

test("an archive's sources are not put to each reader of cores and binaries", () => {
  const zip = zipSync({ core: linuxCore(), 'main.c': Buffer.alloc(2000, 'int x;\n') });
  const work = unwrapped({ name: 'file', source: memorySource(zip) }, memorySpill(), endOfCore);
  let step = work.next();
  while (!step.done) step = work.next();
  const [core, text] = step.value;
  let reads = 0;
  function read(offset, length) {
    reads++;
    return text.source.read(offset, length);
  }
  const source = { size: text.source.size, read };
  expect([core, { ...text, source }].filter(isCore)).toEqual([core]);
  expect(readExecutables(source)).toEqual([]);
  expect(reads).toBeLessThan(10);
});

test('of many lazy values, only the last few are kept', () => {
  const [lazy, computed] = [lazyAmong(2), []];
  const [a, b, c] = [...'abc'].map((name) => lazy(() => computed.push(name)));
  for (const ask of [a, b, a, b, c, b, a]) ask();
  expect(computed.join('')).toBe('abca');
});
