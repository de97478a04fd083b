import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { tarHeader } from '../../bytes/archives/tar-writer';
import { openLocalCase } from '../../node/local-core';
import { reportOf } from '../../testing/cores';
import { compile, run, scratchFolder } from '../../testing/crash';
import { command, elsewhere, NEEDS, SECRET, SENTENCE, shell } from '../../testing/elsewhere';
import { lacks } from '../../testing/needs';
import { frameSources } from '../search/sources';

function sysroot() {
  const [folder, { root, debug, sources }] = [scratchFolder(), elsewhere()];
  shell(folder, `cp -a ${root}/. ${debug}/. ${sources}/. .`);
  return folder;
}

async function packed(name, core, ...options) {
  const { home, stderr, status } = await command(['pack', core, '-o', name, ...options]);
  expect(status, stderr).toBe(0);
  return { path: join(home, name), stderr, listing: shell(home, `tar -tf ${name}`) };
}

describe.skipIf(lacks(...NEEDS, 'zstd'))('a pack', () => {
  test.each(['crash.tar.zst', 'crash.tar.gz'])(
    '%s gives the same report with no other file, and tar reads it',
    async (name) => {
      const [{ core, built }, root] = [elsewhere(), sysroot()];
      const { path, stderr, listing } = await packed(name, core, '--sysroot', root);
      expect(stderr).toMatch(/It holds the core .* source files\.\n.*passwords/s);
      expect(listing).toContain(`coreloupe-pack/sources${built}/till.c\n`);
      const asked = ['report', '--json', '--variables'];
      const [there, here] = await Promise.all([
        command([...asked, core, '--sysroot', root]),
        command([...asked, path, '--core-only']),
      ]);
      expect(JSON.parse(here.stdout)).toEqual(JSON.parse(there.stdout));
      expect(here.stdout).toContain(SENTENCE);
      shell(
        scratchFolder(),
        `tar -xf ${path}; cmp coreloupe-pack/core/shop.core ${core}; grep -q passwords coreloupe-pack/README.txt`,
      );
    },
  );

  test('a slim one has the frames, and not the environment', async () => {
    const { path } = await packed('slim.tar.zst', elsewhere().core, '--slim', '--sysroot', sysroot());
    expect((await command(['report', path, '--core-only'])).stdout).toContain(SENTENCE);
    expect(readFileSync(elsewhere().core).includes(SECRET)).toBe(true);
    expect(shell('/', `zstd -dc ${path} | grep -ac ${SECRET} || true`)).toBe('0\n');
  });

  test.skipIf(lacks('gdb'))('GDB finds the libraries in its sysroot', async () => {
    const [{ core, installed }, folder] = [elsewhere(), scratchFolder()];
    const { path } = await packed('a.tar.gz', core, '--sysroot', sysroot());
    const printed = shell(
      folder,
      `tar -xf ${path}; cd coreloupe-pack
       gdb -nx -batch -iex "set sysroot $PWD/sysroot" -ex bt -ex 'info shared' sysroot${installed}/crasher core/* 2>&1`,
    );
    expect(printed).toMatch(/^#0 .*ring_up /m);
    expect(printed).toMatch(/Yes.*sysroot.*libc\.so/);
  });

  test('a source that is missing is named, and its namesake does not stand in for it', async () => {
    const folder = scratchFolder();
    shell(folder, 'mkdir y; echo text > y/u.c');
    const source = `\n#line 1 "${folder}/x/u.c"\nint f(int *p) { return *p; }\n#line 1 "${folder}/y/u.c"\nint main() { return f(0); }`;
    const { path, stderr } = await packed('a.tar.gz', run(compile(source, { flags: ['-g', '-O0'] })).path);
    expect(stderr).toContain(`It lacks ${folder}/x/u.c, which was not at hand.`);
    const { known } = openLocalCase(path, { coreOnly: true });
    expect(frameSources(known).map(({ path }) => path)).toEqual([`${folder}/y/u.c`]);
  });

  test('its zstd has checksums', async () => {
    expect(shell('/', `zstd -l ${(await packed('a.tar.zst', elsewhere().core)).path}`)).toContain('XXH64');
  });

  test('it says what it lacks, and replaces no input', async () => {
    expect((await packed('a.tar.gz', elsewhere().core)).stderr).toContain('It lacks crasher, libtill.so.1.0, which');
    const program = join(sysroot(), elsewhere().installed, 'crasher');
    expect(await command(['pack', elsewhere().core, '--exe', program, '-o', program])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('one of the inputs'),
    });
  });

  test('only a regular file with the name of a source is taken for one', async () => {
    const folder = scratchFolder();
    shell(folder, 'echo private > key; ln -s key link.c; mkfifo pipe.c; echo text > real.c');
    const calls = ['key', 'link.c', 'pipe.c', 'real.c'].map(
      (name, index) =>
        `\n#line 1 "${folder}/${name}"\nint f${index}(int *p) { return ${index ? `f${index - 1}(p)` : '*p'}; }`,
    );
    const { path } = run(compile(`${calls.join('')} int main() { return f3(0); }`, { flags: ['-g', '-O0'] }));
    const { listing } = await packed('a.tar.gz', path);
    expect(listing.split('\n').filter((line) => line.includes(folder))).toEqual([
      `coreloupe-pack/sources${folder}/real.c`,
    ]);
  });

  /** As version 1 stored it. This must open whole for ever. */
  test('version 1 opens whole', () => {
    const [{ core, root, debug, installed, built, libraryId }, folder] = [elsewhere(), scratchFolder()];
    mkdirSync(join(folder, 'coreloupe-pack'));
    writeFileSync(
      join(folder, 'coreloupe-pack/pack.json'),
      `{"format":"coreloupe-pack","version":1,"core":{"path":"core/c","isSlim":false,"damage":["It was cut."],"facts":[["Package","till 1.2"]]},
        "binaries":[{"path":"files/1","name":"libtill.so.1.0","isNamed":true},{"path":"files/2","name":"libtill.debug"},{"path":"files/3","name":"till.debug"}],
        "sources":[{"path":"sources/4","recordedPath":"${built}/till.c"}]}`,
    );
    shell(
      join(folder, 'coreloupe-pack'),
      `mkdir core files sources; cp ${core} core/c; cp ${core} files/another.core; cp ${root}${installed}/libtill.so.1.0 files/1; echo text > sources/4
       cp ${debug}/usr/lib/debug/.build-id/*/${libraryId.slice(2)}.debug files/2; cp ${debug}/usr/lib/debug/.dwz/* files/3
       cd ..; tar -czf old.tar.gz coreloupe-pack`,
    );
    const { known } = openLocalCase(join(folder, 'old.tar.gz'), { coreOnly: true });
    const { diagnosis, modules, warnings, process } = reportOf(known.core);
    expect(diagnosis.summary).toContain(SENTENCE);
    expect(modules.flatMap(({ files }) => files)).toEqual(['libtill.so.1.0', 'libtill.debug', 'till.debug']);
    expect([warnings[0].message, process.facts[0].value]).toEqual(['It was cut.', 'till 1.2']);
    expect(frameSources(known).map(({ path }) => path)).toEqual([`${built}/till.c`]);
  });
});

test.skipIf(lacks('tar'))('tar reads a long name, and a size over 8 GB', () => {
  const [folder, name] = [scratchFolder(), `${'é/'.repeat(40)}core`];
  writeFileSync(join(folder, 'a.tar'), tarHeader(name, 9e9, 0));
  expect(shell(folder, 'truncate -s 9000009216 a.tar; tar -tvf a.tar --quoting-style=literal')).toMatch(
    new RegExp(` 9000000000 .* ${name}\n$`),
  );
});
