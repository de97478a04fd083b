import { randomBytes } from 'node:crypto';
import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { gzipSync, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { endOfCore } from '../../formats/members';
import { openLocalCore } from '../../node/local-core';
import { temporaryFile } from '../../node/temporary-file';
import { linuxCore } from '../../testing/build';
import { reportOf, sampleBytes, warningCodes } from '../../testing/cores';
import { memorySpill } from '../../testing/explore';
import { lacks } from '../../testing/needs';
import { FORMS, WRAPPERS, wrapped } from '../../testing/wrap';
import { memorySource } from '../source';
import { OutOfRoom } from '../unpack/spill';
import { unwrapped } from '.';

// The noise at its end makes blocks that do not compress, and fills compress's table.
const noise = randomBytes(300_000);
const core = Buffer.concat([sampleBytes('shopd'), noise]);
const files = { core };
const opened = (path, options) => openLocalCore(path, { coreOnly: true, ...options });
const bytesOf = ({ source }) => Buffer.from(source.read(0, source.size));

function membersOf(bytes, spill = memorySpill()) {
  const work = unwrapped({ name: 'file', source: memorySource(bytes) }, spill, endOfCore);
  for (let step = work.next(); ; step = work.next()) if (step.done) return step.value;
}

describe.skipIf(lacks(...WRAPPERS))('what the real programs write', () => {
  const plain = reportOf(opened(wrapped('cat core', files)));

  test.each(Object.keys(FORMS))('%s gives the bytes and the report of the plain core', (form) => {
    const unpacked = opened(wrapped(FORMS[form], files));
    expect(bytesOf(unpacked).equals(core)).toBe(true);
    const report = reportOf(unpacked);
    const reported = report.process.facts.filter(({ group }) => group === 'apport');
    expect(reported.map(({ value }) => value)).toEqual(
      form.startsWith('apport') ? ['shop 1.2-3', 'shopd --port 8080'] : [],
    );
    expect({ ...report, process: { ...report.process, facts: report.process.facts.slice(reported.length) } }).toEqual(
      plain,
    );
  });

  // Only the end of the noise is lost, so the core itself is whole, and only its wrapping can tell.
  test.each(
    Object.keys(FORMS).filter(
      (form) => !/^compress|legacy|skippable|^zstd|^zst |zip, bzip2/.test(form) || form === 'zstd',
    ),
  )('%s, cut off, gives all that came before, and a warning', (form) => {
    const path = wrapped(FORMS[form], files);
    truncateSync(path, readFileSync(path).length - 20_000);
    const [{ source, damage }] = membersOf(readFileSync(path)).filter((member) => member.source.size > 1000);
    if (!/^bzip2, two/.test(form)) expect(source.size).toBeGreaterThan(core.length - 140_000);
    expect(bytesOf({ source }).equals(core.subarray(0, source.size))).toBe(true);
    expect(damage.join()).toMatch(/cut off|ends in the middle/);
    if (source.size > 100_000) expect(warningCodes(opened(path))).toContain('truncated');
  });

  test.each(['zstd', 'lz4', 'xz', 'xz with SHA-256', 'gzip', 'gzip, two members', 'bzip2', 'zip', 'zip, stored'])(
    '%s, with one wrong byte, says so',
    (form) => {
      const path = wrapped(FORMS[form], files);
      const bytes = readFileSync(path);
      bytes[bytes.length - 5000] ^= 0x55;
      writeFileSync(path, bytes);
      const damaged = opened(path);
      expect(damaged.warnings[0]).toMatchObject({
        code: 'truncated',
        message: expect.stringMatching(/corrupt|checksum/),
      });
      expect(reportOf(damaged).threads).toEqual(plain.threads);
    },
  );

  test('the binaries in an archive are used, and its other files are no fault', () => {
    const all = { core, shopd: sampleBytes('shopd', ''), maze: sampleBytes('maze', ''), notes: 'text' };
    for (const script of ['tar czf - core shopd maze notes', 'xz shopd; zip -qr - . | cat']) {
      const { diagnosis, warnings } = reportOf(opened(wrapped(script, all)));
      expect([diagnosis.summary, warnings]).toEqual([expect.stringContaining('in `total`, shopd.c'), []]);
    }
    const binaries = wrapped('tar cf - shopd maze', all);
    expect(reportOf(opened(wrapped('cat core', all), { exe: [binaries] })).threads[0].frames[0].function).toBe('total');
    expect(() => opened(binaries)).toThrow('This archive holds no core. It has 2 files: shopd, maze.');
  });

  test.each([
    ['packed', 'gzip < shopd > whole; head -c 3000 whole', /gzip data of attachment is cut off/],
    ['plain', 'head -c 3000 shopd', /attachment is cut off at 3.0 kB of/],
  ])('a binary that is %s and cut off gets a warning', (_, script, message) => {
    const exe = [wrapped(script, { shopd: sampleBytes('shopd', '') })];
    expect(opened(wrapped('cat core', files), { exe }).warnings[0]).toEqual({
      code: 'binary-truncated',
      message: expect.stringMatching(message),
    });
  });

  test('unpacking stops soon after the end of the core', () => {
    const long = opened(wrapped('{ cat core; head -c 300000000 /dev/zero; } | zstd', files));
    expect(long.source.size).toBeLessThan(150e6);
    expect([long.warnings, long.caveats[0]]).toEqual([[], expect.stringContaining('past the end of the core')]);
  });

  test('but a core that is itself long is unpacked whole', () => {
    const loads = [
      { address: 0x1000, data: Buffer.alloc(140e6) },
      { address: 0x7000_0000, data: Buffer.from('last') },
    ];
    const long = opened(wrapped('zstd -c core', { core: linuxCore({ loads }) }));
    expect([Buffer.from(long.memory.readAvailable(0x7000_0000n, 4)).toString(), long.caveats]).toEqual(['last', []]);
  });

  test('several cores are listed, and --member picks one', () => {
    const path = wrapped("mkdir a 'b c'; mv one a/core; gzip < two > 'b c/core.gz'; tar cf - ./a './b c'", {
      one: linuxCore({ name: 'one' }),
      two: linuxCore({ name: 'two' }),
    });
    expect(() => opened(path)).toThrow(
      /It holds 2 cores. Choose one with --member: a\/core \(\d+ B\), 'b c\/core.gz' \(/,
    );
    expect(['a/core', './b c/core.gz', 'core.gz'].map((member) => opened(path, { member }).process.name)).toEqual([
      'one',
      'two',
      'two',
    ]);
    expect(() => opened(path, { member: 'three' })).toThrow('It holds nothing named three');
  });

  test.each([
    ['an encrypted zip', 'zip -q -P word - core | cat', /core in attachment is encrypted/],
    ['a report with no core', "printf 'ProblemType: Crash\\nPackage: x\\n'", /no CoreDump/],
    ['the last part of a split zip', 'zip -q -s 64k out.zip core; cat out.zip', /last part of a split zip.*zip -s 0/],
    ['compressed text', 'echo text | xz', /text file/],
    ['nine layers', `cat core${' | gzip -1'.repeat(9)}`, /more than 8 layers deep/],
    ['a sparse member of 2 TB, with no core in it', 'truncate -s 2T big; tar cSf - big', /holds no core/],
    ['a bomb of zeros', 'head -c 900000000 /dev/zero | zstd', /nothing but text or zeros/],
  ])('%s is refused with the cause', (_, script, message) =>
    expect(() => opened(wrapped(script, files))).toThrow(message),
  );
});

test('a small file cannot unpack to very many files, or to very many bytes', () => {
  const sixteenOf = (bytes) => zipSync(Object.fromEntries([...'0123456789abcdef'].map((name) => [name, bytes])));
  expect(() => membersOf(sixteenOf(sixteenOf(sixteenOf(sixteenOf(new Uint8Array(1))))), temporaryFile())).toThrow(
    /more than [\d,]+ files, which is the limit for a file of/,
  );
  // A zstd frame of four stored bytes, and then blocks that each repeat a zero 128 kB times.
  const frame = Buffer.from(`28b52ffd0058 200000 01020004 ${'02001000'.repeat(9000)}`.replaceAll(' ', ''), 'hex');
  expect(() => membersOf(gzipSync(frame))).toThrow(/more than 1.0 GB, which is the limit for a file of/);
});

test('a stated size over the limit is refused before anything is unpacked', () => {
  const frame = Buffer.from('28b52ffd' + 'c0' + '58' + '0000000000020000', 'hex');
  expect(() => membersOf(frame)).toThrow('more than 1.0 TB, which is the limit');
});

describe.skipIf(lacks('zstd'))('the spill', () => {
  const sparse = Buffer.concat([noise, Buffer.alloc(9e6), Buffer.alloc(9e6, 'fill'), noise]);
  const packed = () => readFileSync(wrapped('zstd -c core', { core: sparse }));

  test('takes neither zeros nor a page that repeats', () => {
    const spill = memorySpill();
    expect(bytesOf(membersOf(packed(), spill)[0]).equals(sparse)).toBe(true);
    expect(spill.append(new Uint8Array(0))).toBeLessThan(1e6);
  });

  test('when it is full, leaves what came before, and says so', () => {
    const spill = memorySpill();
    let room = 3;
    function append(bytes) {
      if (room-- <= 0) throw new OutOfRoom('does not fit');
      return spill.append(bytes);
    }
    const [member] = membersOf(packed(), { ...spill, append });
    expect([bytesOf(member).equals(sparse.subarray(0, 4 << 16)), member.damage]).toEqual([
      true,
      [expect.stringContaining('does not fit')],
    ]);
  });
});
