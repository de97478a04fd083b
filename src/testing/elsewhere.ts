/** A crash on another machine: a core whose program and library are no longer where it says, and the ways they can come. */
import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { lazy } from '../bytes/lazy';
import { run, scratchFolder } from './crash';
import { ROOT } from './needs';

export const NEEDS = ['kernel cores', 'gcc', 'dwz', 'objcopy'];
export const SECRET = 'hunter2-of-the-till';
export const PACKAGE = {
  type: 'deb',
  name: 'till',
  version: '1.2-3',
  os: 'debian',
  debugInfoUrl: 'https://example.invalid/',
};
export const SENTENCE = '`cart->owner` is null in `ring_up`, till.c:4';

const HEADER = `#include <stdio.h>
struct owner { long id; FILE *log; };
struct cart { int items; struct owner *owner; };
long ring_up(struct cart *cart);
`;
const LIBRARY = `#include "cart.h"
long ring_up(struct cart *cart) {
  int items = cart->items;
  return cart->owner->id + items;
}
`;
const PROGRAM = `#include "cart.h"
int main(void) {
  struct cart cart = { 41, 0 };
  return ring_up(&cart) > 0;
}
`;

export const shell = (cwd, script, env = {}) =>
  execFileSync('bash', ['-ec', script], { cwd, env: { ...process.env, ...env }, encoding: 'utf8', stdio: 'pipe' });

/** `root` has the stripped files, `debug` their debug files with one from dwz, and `sources` the text, each as from `/`. */
export const elsewhere = lazy(() => {
  const [folder, home] = [scratchFolder(), scratchFolder()];
  const [built, installed] = [join(home, 'c++ src'), join(home, 'opt')];
  for (const each of [built, installed]) mkdirSync(each);
  for (const [name, text] of [
    ['cart.h', HEADER],
    ['till.c', LIBRARY],
    ['shop.c', PROGRAM],
  ])
    writeFileSync(join(built, name), text);
  const ids = shell(
    built,
    `gcc -g -shared -fPIC till.c -o $TO/libtill.so.1.0 -Wl,-soname,libtill.so.1 -Xlinker "--package-metadata=$NOTE"
     ln -s libtill.so.1.0 $TO/libtill.so.1
     gcc -g shop.c -o $TO/crasher $TO/libtill.so.1 -Wl,-rpath,$TO
     cd $TO; mkdir -p $OUT/debug/usr/lib/debug/.dwz
     dwz -m $OUT/debug/usr/lib/debug/.dwz/till.debug -M /usr/lib/debug/.dwz/till.debug crasher libtill.so.1.0
     for file in crasher libtill.so.1.0; do
       id=$(readelf -n $file | sed -n 's/.*Build ID: //p'); echo $id
       at=$OUT/debug/usr/lib/debug/.build-id/\${id:0:2}; mkdir -p $at
       objcopy --only-keep-debug $file $at/\${id:2}.debug; strip $file
     done`,
    { TO: installed, OUT: folder, NOTE: JSON.stringify(PACKAGE) },
  ).split('\n');
  const core = join(scratchFolder(), 'shop.core');
  renameSync(run({ folder: installed }, { env: [`TOKEN=${SECRET}`] }).path, core);
  shell(folder, 'mkdir -p root$HOME_ sources$HOME_; mv $HOME_/opt root$HOME_; mv "$HOME_/c++ src" sources$HOME_', {
    HOME_: home,
  });
  const [root, debug, sources] = ['root', 'debug', 'sources'].map((name) => join(folder, name));
  return { core, root, debug, sources, installed, built, programId: ids[0], libraryId: ids[1] };
});

export function deb(tree, compression = 'xz', name = 'till.deb') {
  const folder = scratchFolder();
  shell(
    folder,
    `cp -a $TREE p; chmod 755 p; mkdir -m 755 p/DEBIAN
     printf 'Package: till\nVersion: 1.2-3\nArchitecture: all\nMaintainer: coreloupe\nDescription: a test\n' > p/DEBIAN/control
     dpkg-deb -Z${compression} -b p ${name}`,
    { TREE: tree },
  );
  return join(folder, name);
}

export function rpm(tree, payload = 'w3.zstdio') {
  const folder = scratchFolder();
  const head =
    'Name: till\nVersion: 1.2\nRelease: 3\nSummary: a test\nLicense: none\nAutoReqProv: no\n%description\na test';
  writeFileSync(join(folder, 'till.spec'), `${head}\n%install\ncp -a ${tree}/. %{buildroot}\n%files\n/*\n`);
  const defines = [
    `_topdir ${folder}`,
    `_binary_payload ${payload}`,
    '_rpmfilename till.rpm',
    '__os_install_post true',
    '_build_id_links none',
    'debug_package %{nil}',
  ];
  execFileSync('rpmbuild', ['-bb', ...defines.flatMap((each) => ['--define', each]), 'till.spec'], {
    cwd: folder,
    stdio: 'pipe',
  });
  return join(folder, 'RPMS/till.rpm');
}

/** As abuild makes one: the control archive has no end, and each part is gzipped alone. */
export function apk(tree) {
  const folder = scratchFolder();
  shell(
    folder,
    'echo "pkgname = till" > .PKGINFO; (tar -c --format=ustar .PKGINFO | head -c 1024 | gzip; cd $TREE; tar -cz --format=pax *) > till.apk',
    { TREE: tree },
  );
  return join(folder, 'till.apk');
}

/** Each layer is a script that fills an empty folder. */
export function image(kind, layers, env) {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'blobs/sha256'), { recursive: true });
  function blob(bytes, mediaType) {
    const sum = createHash('sha256').update(bytes).digest('hex');
    writeFileSync(join(folder, 'blobs/sha256', sum), bytes);
    return { mediaType: `application/vnd.oci.image.${mediaType}`, digest: `sha256:${sum}`, size: bytes.length };
  }
  const blobs = layers.map((script) => {
    const at = scratchFolder();
    shell(at, `mkdir l; cd l; ${script}; tar -c${kind === 'oci' ? 'z' : ''}f ../layer .`, env);
    return blob(readFileSync(join(at, 'layer')), kind === 'oci' ? 'layer.v1.tar+gzip' : 'layer.v1.tar');
  });
  const manifest = blob(Buffer.from(JSON.stringify({ schemaVersion: 2, layers: blobs })), 'manifest.v1+json');
  const [name, top] =
    kind === 'oci'
      ? ['index.json', { schemaVersion: 2, manifests: [manifest] }]
      : ['manifest.json', [{ Layers: blobs.map(({ digest }) => `blobs/${digest.replace(':', '/')}`) }]];
  writeFileSync(join(folder, name), JSON.stringify(top));
  shell(folder, `tar -cf image.tar blobs ${name}`);
  return join(folder, 'image.tar');
}

export async function listening(answer) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request);
    answer(request, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    requests,
    stop: () => server.close().closeAllConnections(),
  };
}

/** Debian 12's debuginfod has no option for its address, and would listen on every one. */
const LOOPBACK_ONLY = `#include <arpa/inet.h>
#include <sys/syscall.h>
#include <unistd.h>
int bind(int socket, const struct sockaddr *address, socklen_t size) {
  if (address->sa_family == AF_INET) inet_pton(AF_INET, "127.0.0.1", &((struct sockaddr_in *) address)->sin_addr);
  if (address->sa_family == AF_INET6) inet_pton(AF_INET6, "::ffff:127.0.0.1", &((struct sockaddr_in6 *) address)->sin6_addr);
  return syscall(SYS_bind, socket, address, size);
}`;

/** Debian's own server, over packages of the program, its debug files and its sources. It sends no CORS headers. */
export async function realDebuginfod() {
  const { root, debug, sources, libraryId, built } = elsewhere();
  const folder = scratchFolder();
  const spare = await listening(() => undefined);
  spare.stop();
  shell(folder, 'mkdir d p; cp -a $DEBUG/. $SOURCES/. d', { DEBUG: debug, SOURCES: sources });
  for (const [tree, name] of [
    [root, 'till.deb'],
    [join(folder, 'd'), 'till-dbgsym.ddeb'],
  ])
    renameSync(deb(tree, 'gzip', name), join(folder, 'p', name));
  const unpack = ['.deb', '.ddeb'].flatMap((ending) => ['-Z', `${ending}=dpkg-deb --fsys-tarfile`]);
  // In a database in memory, a request locks the scan out of a table, and the package is then never served.
  const options = ['-d', 'index.db', '-p', new URL(spare.url).port, '-c', '1', '-t', '0', '-g', '0', ...unpack, 'p'];
  execFileSync('gcc', ['-shared', '-fPIC', '-o', 'loopback.so', '-xc', '-'], { cwd: folder, input: LOOPBACK_ONLY });
  const env = { ...process.env, DEBUGINFOD_URLS: '', LD_PRELOAD: join(folder, 'loopback.so') };
  const server = spawn('debuginfod', options, { cwd: folder, env, stdio: 'ignore' });
  const routes = ['executable', 'debuginfo', `source${built.split('/').map(encodeURIComponent).join('/')}/till.c`];
  const has = (route) =>
    fetch(`${spare.url}/buildid/${libraryId}/${route}`).then(
      ({ ok }) => ok,
      () => false,
    );
  for (let tries = 0; !(await Promise.all(routes.map(has))).every(Boolean); tries++) {
    if (tries === 300) throw new Error(`debuginfod does not serve the packages. ${server.kill()}`);
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  return { url: spare.url, stop: () => server.kill() };
}

/** The built command, run beside this process's servers, with a cache of its own unless `env` names one. */
export async function command(args, env = {}, prefix = []) {
  const [program, ...rest] = [...prefix, process.execPath, join(ROOT, 'dist/cli/coreloupe.js'), ...args];
  const home = scratchFolder();
  const child = spawn(program, rest, { cwd: home, env: { PATH: process.env.PATH, HOME: home, ...env } });
  const [stdout, stderr] = [child.stdout, child.stderr].map(async (stream) =>
    Buffer.concat(await stream.toArray()).toString(),
  );
  const [status] = await once(child, 'close');
  return { status, stdout: await stdout, stderr: await stderr, home };
}
