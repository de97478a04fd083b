import { closeSync, opendirSync, openSync, readSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { MADE_UP } from '../samples/made-up';
import { oldAixCore } from '../testing/build';
import { open, patched, sampleBytes, warningCodes } from '../testing/cores';
import { ROOT } from '../testing/needs';
import { recognise } from '.';

const WANTED = 12_000;

function* filesUnder(folder) {
  let directory;
  try {
    directory = opendirSync(folder);
  } catch {
    return;
  }
  try {
    for (let entry = directory.readSync(); entry; entry = directory.readSync()) {
      if (entry.isDirectory()) yield* filesUnder(join(folder, entry.name));
      else if (entry.isFile()) yield join(folder, entry.name);
    }
  } finally {
    directory.closeSync();
  }
}

function claimOn(path) {
  let descriptor;
  try {
    descriptor = openSync(path);
  } catch {
    return undefined;
  }
  const { size } = statSync(path);
  const read = (offset, length) => {
    const bytes = Buffer.alloc(offset < 0 ? 0 : Math.max(0, Math.min(length, size - offset)));
    return bytes.subarray(0, bytes.length && readSync(descriptor, bytes, 0, bytes.length, offset));
  };
  const format = recognise({ size, read });
  closeSync(descriptor);
  return format?.name;
}

test('no format claims any of thousands of ordinary files', () => {
  const claimed = [];
  let tried = 0;
  for (const folder of ['/usr/bin', '/usr/lib', '/usr/share', dirname(process.execPath), join(ROOT, 'node_modules')]) {
    let fromFolder = 0;
    for (const path of filesUnder(folder)) {
      if (fromFolder++ >= WANTED) break;
      tried++;
      const format = claimOn(path);
      // Some packages ship ELF cores as test data, and those are cores.
      if (format && format !== 'elf') claimed.push(`${path}: ${format}`);
    }
  }
  expect(tried).toBeGreaterThan(5000);
  expect(claimed).toEqual([]);
});

test.each([
  ['unix-v6', () => sampleBytes('chain')],
  ['aix', oldAixCore],
  ['aix', MADE_UP['core.8412.17093005']],
  ['aix-ia64', MADE_UP['itanium.core']],
  ['sco', MADE_UP['sco.core']],
  ['netbsd-aout', MADE_UP['netbsd.core']],
])('%s is recognised under a misleading name', (name, bytes) => {
  expect(open(bytes(), { fileName: 'notes.txt' }).format.name).toBe(name);
});

test('a near miss names the closest format and its fault, and can be opened as that or as bytes', () => {
  const bytes = patched(sampleBytes('chain'), true, [278, 2, 0o141770]);
  expect(() => open(bytes)).toThrow('The closest is a Sixth Edition core, but u_ar0 is not 0141772.');
  const forced = open(bytes, { as: 'unix-v6' });
  expect([warningCodes(forced), forced.signal.number]).toEqual([['forced-format'], 11]);
  expect(open(bytes, { as: 'raw' })).toMatchObject({ statedSize: bytes.length, threads: [], warnings: [] });
});
