import { randomBytes } from 'node:crypto';
import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openLocalCore } from '../../cli/local-core';
import { endOfCore } from '../../formats/members';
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

  test.each(['zstd', 'lz4', 'xz', 'gzip', 'gzip, two members', 'bzip2', 'zip', 'zip, stored'])(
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
    ['compressed text', 'echo text | xz', /text file/],
    ['nine layers', `cat core${' | gzip -1'.repeat(9)}`, /more than 8 layers deep/],
    ['a sparse member of 2 TB, with no core in it', 'truncate -s 2T big; tar cSf - big', /holds no core/],
    ['a bomb of zeros', 'head -c 900000000 /dev/zero | zstd', /nothing but text or zeros/],
  ])('%s is refused with the cause', (_, script, message) =>
    expect(() => opened(wrapped(script, files))).toThrow(message),
  );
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
