import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { lazy } from '../bytes/lazy';
import { memorySource } from '../bytes/source';
import { resolvedWithin } from '../bytes/trees/paths';
import { openLocalCase, openLocalCore } from '../node/local-core';
import { REPORT_WRITERS } from '../report';
import { reportOf } from '../testing/cores';
import { scratchFolder } from '../testing/crash';
import { apk, deb, elsewhere, image, NEEDS, PACKAGE, rpm, SENTENCE, shell } from '../testing/elsewhere';
import { lacks } from '../testing/needs';

const reported = (options) => reportOf(openLocalCore(elsewhere().core, options));
const filesOf = ({ modules }, name) => modules.find(({ path }) => path.endsWith(name)).files;
const messages = ({ warnings }) => warnings.map(({ message }) => message).join('\n');

describe.skipIf(lacks(...NEEDS, 'dpkg-deb', 'rpmbuild'))('packages', () => {
  test('without them the library has no lines, but its note names its package', () => {
    const report = reported();
    expect(report.diagnosis.summary).not.toContain('till.c');
    expect(report.modules.find(({ path }) => path.includes('libtill')).package).toEqual(PACKAGE);
    expect(REPORT_WRITERS.text(openLocalCore(elsewhere().core), {})).toMatch(/libtill.so.1.0 +till 1.2-3 \(debian\)/);
  });

  test.each([
    ['deb with xz', (tree) => deb(tree)],
    ['ddeb with zstd', (tree) => deb(tree, 'zstd', 'till.ddeb')],
    ['deb with gzip', (tree) => deb(tree, 'gzip')],
    ['plain deb', (tree) => deb(tree, 'none')],
    ['rpm with zstd', (tree) => rpm(tree)],
    ['rpm with xz', (tree) => rpm(tree, 'w2.xzdio')],
    ['rpm with bzip2', (tree) => rpm(tree, 'w9.bzdio')],
    ['apk', apk],
  ])('%s: the program, its debug files and the dwz file', (_, packed) => {
    const report = reported({ coreOnly: true, exe: [packed(elsewhere().debug), packed(elsewhere().root)] });
    expect(report.diagnosis.summary).toContain(SENTENCE);
    expect(filesOf(report, 'libtill.so.1.0').toSorted()).toEqual(
      [`${elsewhere().libraryId.slice(2)}.debug`, 'libtill.so.1.0', 'till.debug'].toSorted(),
    );
    expect(report.warnings).toEqual([]);
  });

  test('only what matches is unpacked', () => {
    const tree = scratchFolder();
    shell(tree, 'cp -a $ROOT/. .; head -c 30000000 /dev/urandom > ballast', { ROOT: elsewhere().root });
    const { known } = openLocalCase(elsewhere().core, { coreOnly: true, exe: [deb(tree, 'gzip')] });
    expect(known.binaries.map(({ name }) => name).toSorted()).toEqual(['crasher', 'libtill.so.1.0']);
    expect(known.host.spill.append(new Uint8Array(1))).toBeLessThan(1_000_000);
  });

  test('one of another program, and one that is cut off, each get a warning', () => {
    const [other, cut] = [scratchFolder(), join(scratchFolder(), 'cut.rpm')];
    shell(other, 'cp /bin/true .');
    writeFileSync(cut, readFileSync(rpm(elsewhere().root)).subarray(0, -900));
    expect(messages(reported({ exe: [deb(other), cut] }))).toMatch(/till.deb was not used.*\ncut.rpm is cut off/);
  });

  test('one in the place of the core is refused', () => {
    expect(() => openLocalCore(deb(elsewhere().root))).toThrow('This is a package or a container image, not a core.');
  });

  const originals = lazy(() =>
    [
      deb(elsewhere().root, 'none'),
      rpm(elsewhere().root, 'w0.ufdio'),
      apk(elsewhere().root),
      image('docker', ['cp -a $ROOT/. .'], { ROOT: elsewhere().root }),
    ].map((path) => readFileSync(path)),
  );
  test('damage to one never costs the core', () => {
    const changes = fc.array(fc.tuple(fc.nat(9000), fc.nat(255)), { minLength: 1, maxLength: 12 });
    const property = fc.property(fc.nat(3), changes, fc.nat(2000), (index, edits, cut) => {
      const bytes = Uint8Array.from(originals()[index].subarray(0, originals()[index].length - cut));
      for (const [at, byte] of edits) bytes[at % bytes.length] = byte;
      const exe = [{ name: 'damaged', path: 'damaged', source: memorySource(bytes) }];
      const { known, close } = openLocalCase(elsewhere().core, { coreOnly: true, exe });
      expect(reportOf(known.core).signal.name).toBe('SIGSEGV');
      close();
    });
    fc.assert(property, { seed: 16, numRuns: 120 });
  });
});

describe.skipIf(lacks(...NEEDS)).each(['docker', 'oci'])('an image from %s', (kind) => {
  function through(...layers) {
    const { root, debug, installed } = elsewhere();
    return reported({ sysroot: image(kind, layers, { ROOT: root, DEBUG: debug, AT: installed.slice(1) }) });
  }
  const ALL = 'cp -a $ROOT/. $DEBUG/. .';

  test('a later layer replaces a file of an earlier one', () => {
    const report = through('mkdir -p $AT; cp /bin/true $AT/crasher', ALL);
    expect(report.diagnosis.summary).toContain(SENTENCE);
    expect(report.warnings).toEqual([]);
  });

  test('a whiteout removes a file, and an opaque folder all that was in it', () => {
    const without = through(ALL, 'mkdir -p $AT; touch $AT/.wh.crasher');
    expect([
      filesOf(without, 'crasher').includes('crasher'),
      filesOf(without, '.so.1.0').includes('libtill.so.1.0'),
    ]).toEqual([false, true]);
    expect(filesOf(through(ALL, 'mkdir -p usr/lib; touch usr/lib/.wh..wh..opq'), 'crasher')).toEqual(['crasher']);
  });

  test('links lead within the image, and never out of it', () => {
    const moved =
      'mkdir -p store $AT; cp $ROOT/$AT/crasher store/a; ln store/a store/b; ln -s ../../../../../../store/b $AT/crasher';
    const report = through(`${moved}; ln -s $ROOT/$AT/libtill.so.1.0 $AT/libtill.so.1.0`);
    expect([filesOf(report, 'crasher').length > 0, filesOf(report, '.so.1.0')]).toEqual([true, []]);
  });
});

test.skipIf(lacks(...NEEDS))('a sysroot that is no image is refused', () => {
  expect(() => reported({ sysroot: elsewhere().core })).toThrow('A sysroot is a folder, a container image');
});

test('no path leaves its root, whatever the links', () => {
  const path = fc.array(fc.constantFrom('a', 'b', '..', '.', '')).map((parts) => parts.join('/'));
  const property = fc.property(path, fc.dictionary(fc.constantFrom('a', 'b', 'a/b', 'b/a'), path), (wanted, links) => {
    expect(resolvedWithin(wanted, (each) => links[each]) ?? '').toMatch(/^([ab](\/[ab])*)?$/);
  });
  fc.assert(property, { seed: 16 });
});
