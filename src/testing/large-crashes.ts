/** Debian's programs, each with ways to die. The scan's weights are fitted to `fitted`, and never to `heldOut`. */
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lazy } from '../bytes/lazy';
import { build, scratchFolder } from './crash';

const FILES = {
  'work.cc': `#include <map>
    #include <string>
    int count(std::map<std::string, int> &m) { int n = 0; for (auto &[k, v] : m) n += m[k + "x"] * v; return n; }`,
  'work.c': `#include <stdio.h>
    #include <stdlib.h>
    int sum(int *v, int n) { int s = 0; for (int i = 0; i < n; i++) s += v[i] > 3 ? v[i] * i : printf("%d", i); return s; }`,
  'crash.c': '#pragma clang __debug crash',
  'member.cc': 'namespace n { struct S { int f(int a) { if (a) { for (;;) {\n#pragma clang __debug crash\n} } } }; }',
  'nested.c': 'int f(int a) { return a + (2 *\n#pragma clang __debug crash\n3); }',
  'lambda.cc': 'template <class T> T f(T a) { return [&] { while (a) {\n#pragma clang __debug crash\n} }(); }',
  'unreachable.c': 'struct s { int a; union { int b;\n#pragma clang __debug assert\n#pragma clang __debug crash\n}; };',
};

const redis = (commands) => `$P --port 0 --unixsocket r.sock --enable-debug-command yes --save '' & pid=$!
  ask() { redis-cli -s r.sock "$@"; }
  for i in $(seq 200); do ask ping || ! kill -0 $pid && break; sleep .05; done; ask set a 1; ${commands}; wait`;
const cc1 = (file) => `$P -cc1 -emit-obj -O2 ${file}`;
const compiled = (file) =>
  `clang-16 -E -o "p${file}" ${file}; ${cc1(`-std=${file.endsWith('cc') ? 'c++17' : 'c11'} -fcxx-exceptions -fexceptions -fgnuc-version=4.2.1 p${file}`)}`;

/** `$P` is the program. `[script, n]` is a script that would end well, killed at each of `n` calls of malloc. */
export const LARGE_PROGRAMS = {
  perl: {
    fitted: [
      `$P -e '@a = sort { kill "ABRT", $$ } 1..5'`,
      `$P -e 'print unpack "p", pack "Q", 8'`,
      `$P -MPOSIX -e 'sub DESTROY { POSIX::abort() } { my $x = bless [] }'`,
      `$P -e '"abc" =~ /b(?{ kill "SEGV", $$ })/'`,
      [`$P -MData::Dumper -MPOSIX -e 'print Dumper({ map { $_ => [split //, "x$_" x 9] } 1..900 })'`, 14],
    ],
    heldOut: [
      `$P -e 'sub TIESCALAR { bless [] } sub FETCH { unpack "p", pack "Q", 16 } tie $x, "main"; printf "%s", $x'`,
      `$P -e 'eval q{ BEGIN { require List::Util; List::Util::first(sub { kill "BUS", $$ }, 1) } }'`,
      `$P -e '$SIG{ALRM} = sub { CORE::dump() }; kill "ALRM", $$; sleep 1'`,
      `$P -e 'use overload q{""} => sub { kill "QUIT", $$; kill "ILL", $$ }; $_ = "aXb"; s/X/"".bless []/e'`,
      [`$P -MFile::Find -MText::Wrap -MStorable=dclone -e 'dclone([map { wrap("", "", "a b " x $_) } 1..99])'`, 4],
    ],
  },
  '/usr/bin/python3': {
    fitted: [
      `$P -c 'import ctypes; ctypes.string_at(0)'`,
      `$P -c 'import os; sorted([1, 2], key=lambda x: os.abort())'`,
      `$P -X faulthandler -c 'import ctypes; ctypes.string_at(8)'`,
      `$P -c 'import os, threading; threading.Thread(target=os.abort).start()'`,
      [`$P -c 'import json, decimal, argparse; print(json.dumps([str(n) * 600 for n in range(300)]))'`, 14],
    ],
    heldOut: [
      `$P -c 'import json, os; json.loads("[[{}]]", object_hook=lambda x: os.abort())'`,
      `$P -c 'import re, ctypes; re.sub("a", lambda m: ctypes.memset(8, 0, 8), "cab")'`,
      `$P -c 'import ctypes; ctypes.CDLL(None).free(ctypes.c_void_p(id(None) + 1))'`,
      `$P -c 'import ctypes; ctypes.pythonapi.Py_FatalError(b"no")'`,
      [`$P -c 'import asyncio, pickle, zlib; asyncio.run(asyncio.sleep(0)); zlib.compress(pickle.dumps(dir()))'`, 4],
    ],
  },
  'redis-server': {
    fitted: [
      redis('ask debug segfault'),
      redis('ask debug panic'),
      redis('kill -BUS $pid'),
      redis('ask config set crash-log-enabled no; ask debug oom'),
      [redis(`ask debug populate 900; ask debug reload; ask eval 'return cjson.encode({1})' 0; ask shutdown`), 10],
    ],
    heldOut: [
      redis('ask debug assert'),
      redis('ask debug oom'),
      redis(`printf 'multi\\nlpush l 1\\ndebug segfault\\nexec\\n' | ask`),
      redis('ask info; kill -ABRT $pid'),
      [redis('seq -f "zadd z 1 m%g" 2000 | ask; ask sort z alpha; ask save; ask shutdown'), 3],
    ],
  },
  'clang-16': {
    fitted: [cc1('crash.c'), cc1('member.cc'), [compiled('work.cc'), 24]],
    heldOut: [cc1('nested.c'), cc1('lambda.cc'), cc1('unreachable.c'), [compiled('work.c'), 8]],
  },
  bash: {
    fitted: [
      `$P -c 'f() { kill -ABRT $$; }; for x in 1; do f; done'`,
      [
        `$P -c 'f() { case $1 in 0) ;; *) a[$1]=\${1/1/x}; eval "f $(($1 - 1))";; esac; }; for x in 3 4 5; do f $x; done'`,
        8,
      ],
    ],
    heldOut: [],
  },
  'gdb-multiarch': {
    fitted: [
      `$P -nx -batch -ex 'python import os; os.abort()'`,
      [`$P -nx -batch -ex 'info functions ^a' /bin/bash`, 8],
    ],
    heldOut: [],
  },
  objdump: { fitted: [[`$P -dCl /bin/true`, 5]], heldOut: [] },
  openssl: { fitted: [[`$P req -x509 -newkey ed25519 -nodes -subj /CN=a -keyout key`, 10]], heldOut: [] },
  tclsh: {
    fitted: [[`echo 'proc f n { if {$n} { f [expr $n - 1] }; regsub -all a+ [clock format $n] b }; f 9' > t; $P t`, 8]],
    heldOut: [],
  },
  'apt-config': { fitted: [[`$P dump`, 5]], heldOut: [] },
  vim: {
    fitted: [],
    heldOut: [[`$P -u NONE -es -c '%s/\\w\\+/\\=toupper(submatch(0))/g' -c 'sort' -c 'wq! out' work.cc`, 6]],
  },
  'x86_64-linux-gnu-ld': { fitted: [], heldOut: [[`gcc -c -fPIC work.c; $P -shared work.o -lc`, 6]] },
  git: {
    fitted: [],
    heldOut: [[`$P diff --no-index --word-diff --stat -p work.c work.cc`, 6]],
  },
  sqlite3: {
    fitted: [],
    heldOut: [
      [
        `$P db 'create table if not exists t(a); with recursive n(i) as (select 1 union select i + 1 from n where i < 50) select hex(i) from n order by 1'`,
        6,
      ],
    ],
  },
};

const killer = lazy(() => build('nth-malloc.c', 'gcc', ['-O2', '-shared', '-fPIC'], undefined, 'killer.so').program);

function runScript(program, script, settings = '') {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, name), `${text}\n`);
  spawnSync('bash', ['-c', `ulimit -c unlimited; ${settings} ${script}`], {
    cwd: folder,
    env: {
      PATH: '/usr/bin:/bin',
      P: program,
      PERL_HASH_SEED: '1',
      PYTHONHASHSEED: '1',
      LLVM_DISABLE_SYMBOLIZATION: '1',
    },
    stdio: 'ignore',
    timeout: 60_000,
    killSignal: 'SIGKILL',
  });
  return { folder, program: realpathSync(program), path: join(folder, 'core') };
}

/** One at a time, so that the caller can delete each core. */
export function* largeCrashes(name, ways) {
  const program = execFileSync('which', [name], { encoding: 'utf8' }).trim();
  for (const way of ways) {
    if (typeof way === 'string') {
      yield runScript(program, way);
      continue;
    }
    const [script, count] = [way[0].replace('$P', `LD_PRELOAD=${killer()} $P`), way[1]];
    const calls = Number(readFileSync(join(runScript(program, script).folder, 'calls'), 'utf8'));
    for (let index = 1; index <= count; index++) {
      const crashed = runScript(program, script, `export DIE_AT=${Math.floor((calls * index) / (count + 1))};`);
      // The number of calls can differ a little from run to run.
      if (existsSync(crashed.path)) yield crashed;
    }
  }
}
