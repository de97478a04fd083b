import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from './crash';

export const WRAPPERS = ['zstd', 'pzstd', 'lz4', 'xz', 'gzip', 'bzip2', 'compress', 'tar', 'zip', 'python3'];

/** As apport's own writer does it: one gzip stream, with each block of it a line of base64. */
const APPORT = `python3 - <<'END'
import base64, struct, sys, zlib
core, packer = open('core', 'rb').read(), zlib.compressobj(6, zlib.DEFLATED, -15)
blocks = [b'\\x1f\\x8b\\x08\\x08\\0\\0\\0\\0\\x02\\xffCoreDump\\0']
blocks += [packer.compress(core[at:at + 9999]) + packer.flush(zlib.Z_SYNC_FLUSH) for at in range(0, len(core), 9999)]
blocks += [packer.flush() + struct.pack('<II', zlib.crc32(core), len(core))]
print('ProblemType: Crash\\nArchitecture: amd64\\nPackage: shop 1.2-3\\nProcCmdline: shopd --port 8080\\nProcEnviron:\\n TOKEN=secret')
print('CoreDump: base64', *[' ' + base64.b64encode(block).decode() for block in blocks if block], 'Uname: Linux', sep='\\n')
END`;

const inHalves = (command) => `head -c 70001 core | ${command}; tail -c +70002 core | ${command}`;
const sparseTar = (flags) =>
  `cp --sparse=always core holes; tar cS --hole-detection=raw ${flags} --transform s/holes/core/ -f - holes`;

/** Scripts that write a file named `core` to standard output, wrapped. */
export const FORMS = {
  zstd: 'zstd -c core',
  'zstd, two frames': inHalves('zstd'),
  'zstd, skippable frames': 'pzstd -c core',
  'zstd, a window of 256 MiB': 'cat core | zstd --long=28',
  'zstd, a window of 2 GiB': 'cat core | zstd --long=31',
  lz4: 'lz4 -c core',
  'lz4, linked blocks with checksums': 'lz4 -c -BD -B4 -BX --content-size core',
  'lz4, two frames': inHalves('lz4 -9'),
  'lz4, legacy': 'lz4 -c -l core',
  xz: 'xz -c core',
  'xz with SHA-256': 'xz -C sha256 < core',
  'xz with SHA-256, in streams and blocks':
    'head -c 9000 core | xz -C sha256 --block-size=4000; head -c 8 /dev/zero; tail -c +9001 core | xz -C sha256 -T2 --block-size=100000',
  'xz -9, in blocks': 'xz -9 -T2 --block-size=50000 -c core',
  'xz, two streams': inHalves('xz --check=crc32'),
  'xz, no check': 'xz --check=none -c core',
  gzip: 'gzip -c core',
  'gzip, two members': inHalves('gzip'),
  'gzip, padded': 'gzip -c core; head -c 700 /dev/zero',
  'gzip, ending as bgzip does, padded': 'gzip -c core; gzip < /dev/null; head -c 700 /dev/zero',
  'bzip2, an empty stream first': 'bzip2 < /dev/null; bzip2 -1 -c core',
  'zip, split into one part': 'zip -q -s 100m out.zip core; cat out.zip',
  bzip2: 'bzip2 -1 -c core',
  'bzip2, two streams': inHalves('bzip2'),
  compress: 'compress -c core',
  'compress, 10 bits': 'compress -b 10 -c core',
  'tar, GNU with a long name': `tar c --format=gnu --transform s,^,${'folder/'.repeat(30)}, -f - core`,
  'tar, pax with a long name': `tar c --format=pax --transform s,^,${'földer/'.repeat(30)}, -f - core`,
  'tar, ustar': `tar c --format=ustar --transform s,^,${'folder/'.repeat(16)}, -f - core`,
  'tar, V7': 'tar c --format=v7 -f - core',
  'tar, GNU sparse': sparseTar('--format=gnu'),
  'tar, pax sparse 0.0': sparseTar('--format=pax --sparse-version=0.0'),
  'tar, pax sparse 0.1': sparseTar('--format=pax --sparse-version=0.1'),
  'tar, pax sparse 1.0': sparseTar('--format=pax --sparse-version=1.0'),
  'tar.gz': 'echo notes > notes; tar czf - notes core',
  'zst in tar.xz': 'zstd -q core; tar cJf - core.zst',
  zip: 'zip -q out.zip core; cat out.zip',
  'zip, stored': 'zip -q0 out.zip core; cat out.zip',
  'zip, bzip2': 'zip -q -Z bzip2 out.zip core; cat out.zip',
  'zip, Zip64': 'zip -q -fz out.zip core; cat out.zip',
  'zip, streamed': 'zip -q - core | cat',
  'zip in gzip': 'zip -q out.zip core; gzip -c out.zip',
  apport: APPORT,
  'apport, CRLF and a byte-order mark': `printf '\\xef\\xbb\\xbf'; { ${APPORT}\n} | sed 's/$/\\r/'`,
  'apport, UTF-16': `{ ${APPORT}\n} | iconv -t UTF-16`,
};

/** Runs a script among some files, and gives the path of what it printed. The name says nothing of the content. */
export function wrapped(script, files) {
  const cwd = scratchFolder();
  for (const [name, bytes] of Object.entries(files)) writeFileSync(join(cwd, name), bytes);
  const path = join(scratchFolder(), 'attachment');
  execFileSync('bash', ['-ec', `{ ${script}\n} > "$0"`, path], { cwd, stdio: 'pipe' });
  return path;
}

export const wrappedBytes = (script, files) => readFileSync(wrapped(script, files));
