/** Debian's own programs, dying as they do in production. Python, Node, Java and Rust are with their runtimes. */
import { execFileSync } from 'node:child_process';
import { rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openLocalCore } from '../../node/local-core';
import { textReport } from '../../report/text';
import { reportOf } from '../../testing/cores';
import { compile, run, scratchFolder } from '../../testing/crash';
import { gdbFrames } from '../../testing/gdb';
import { lacks } from '../../testing/needs';
import { ask, crashServer, folderForNobody, installed, postgresTool } from '../../testing/servers';

/**
 * Holds the kind against what was done to the program, and the blamed frame against one that `pick` takes from GDB's.
 * From the core alone the kind must be the same, and a frame may be named only if GDB has it too.
 */
function holds(crashed, kind, pick, aloneKind = kind) {
  const { diagnosis, threads } = reportOf(openLocalCore(crashed.path));
  const { id, frames } = threads[diagnosis.threadIndex];
  const theirs = gdbFrames(crashed)[id];
  expect(diagnosis.kind).toBe(kind);
  expect([pick(theirs)].flat().map(({ pc }) => pc)).toContain(frames[diagnosis.frame].pc);

  const alone = reportOf(openLocalCore(crashed.path, { coreOnly: true }));
  expect(alone.diagnosis.kind).toBe(aloneKind);
  const named = alone.threads[alone.diagnosis.threadIndex]?.frames[alone.diagnosis.frame];
  if (named) expect(theirs.map(({ pc }) => pc)).toContain(named.pc);
  rmSync(crashed.path);
  return diagnosis;
}

const callerOf = (name) => (frames) => {
  const callee = frames.findLast((frame) => name.test(frame.function));
  return frames.slice(frames.indexOf(callee) + 1).find(({ pc }) => pc !== callee.pc);
};
const innermost = ([frame]) => frame;
const repeated = (frames) =>
  frames.filter(
    (frame) => frames.filter((each) => (each.function ?? each.pc) === (frame.function ?? frame.pc)).length > 5,
  );

function crashCommand(name, ...args) {
  const [folder, program] = [scratchFolder(), installed(name)];
  symlinkSync(program, join(folder, 'crasher'));
  return run({ folder, program }, { args, setUp: 'ulimit -s 1024' });
}

describe.skipIf(lacks('kernel cores', 'gdb-multiarch', 'perl', 'bash'))('interpreters', () => {
  test('perl follows a bad pointer in libc', () => {
    holds(crashCommand('perl', '-e', 'unpack "p", pack "Q", 0x12345678'), 'wild-pointer', callerOf(/strlen/));
  });

  test('perl recurses through sort', () => {
    holds(crashCommand('perl', '-e', 'sub f { @a = sort { f() } 1, 2 } f()'), 'stack-overflow', repeated);
  });

  test('perl aborts', () => {
    holds(crashCommand('perl', '-MPOSIX', '-e', 'POSIX::abort()'), 'abort', callerOf(/abort/));
  });

  test('bash recurses', () => {
    const { summary } = holds(crashCommand('bash', '--norc', '-c', 'f() { f; }; f'), 'stack-overflow', repeated);
    expect(summary).toMatch(/[\d,]{3,} levels of recursion used up the stack's 1 MiB/);
  });

  test('bash is killed while it waits', () => {
    const crashed = crashCommand('bash', '--norc', '-c', '(sleep 0.3; echo $BASHPID; kill -SEGV $$); :');
    const { summary } = holds(crashed, 'killed', callerOf(/wait[4p]/));
    expect(summary).toContain(`Killed by SIGSEGV, sent by process ${crashed.output.trim()}, while in`);
  });
});

describe.skipIf(lacks('kernel cores', 'gdb-multiarch', 'redis-server', 'redis-cli'))('Redis', () => {
  function crashRedis(provoke) {
    const folder = scratchFolder();
    return crashServer({
      folder,
      program: installed('redis-server'),
      args: ['--port', '0', '--unixsocket', 'socket', '--save', '', '--enable-debug-command', 'yes'],
      isReady: /ready to accept/i,
      provoke: ({ pid }) =>
        provoke({ pid, debug: (what) => ask('redis-cli', '-s', join(folder, 'socket'), 'debug', what) }),
    });
  }

  test('a fault, through its handler', async () => {
    const crashed = await crashRedis(({ debug }) => debug('segfault'));
    const [, pc] = /Crashed running the instruction at: (\w+)/.exec(crashed.log);
    const { summary } = holds(crashed, 'protection-fault', () => ({ pc }));
    expect(summary).toContain(`write to address ${/Accessing address: (\w+)/.exec(crashed.log)[1]} `);
  });

  test.each([
    ['assert', /abort$/],
    ['panic', /^_serverPanic/],
  ])('its own %s', async (what, reporter) => {
    holds(await crashRedis(({ debug }) => debug(what)), 'abort', callerOf(reporter));
  });

  test('a signal from outside, through its handler', async () => {
    const crashed = await crashRedis(({ pid, debug }) => debug('help') && process.kill(pid, 'SIGBUS'));
    const [, sender] = /Killed by PID: (\d+)/.exec(crashed.log);
    const beyondHandler = (frames) => frames.slice(frames.findIndex((frame) => frame.function === '__restore_rt') + 1);
    expect(holds(crashed, 'killed', beyondHandler).summary).toMatch(`Killed by SIGBUS, sent by process ${sender}`);
  });
});

describe.skipIf(lacks('kernel cores', 'gdb-multiarch', 'gcc', '/usr/sbin/nginx'))('nginx', () => {
  function crashNginx(provoke, env = []) {
    const folder = scratchFolder();
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path .;`);
    writeFileSync(
      join(folder, 'nginx.conf'),
      `daemon off; pid pid; error_log stderr notice; ${process.getuid() === 0 ? 'user root;' : ''} events {}
       http { access_log off; ${temporary.join(' ')} server { listen unix:${folder}/socket; return 200; } }`,
    );
    return crashServer({
      folder,
      program: '/usr/sbin/nginx',
      args: ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'],
      env,
      isReady: /start worker process \d+/,
      provoke: ({ log }) => provoke(Number(/start worker process (\d+)/.exec(log)[1]), join(folder, 'socket')),
      hasDied: /exited on signal \d+ \(core dumped\)/,
    });
  }
  const request = (socket) =>
    ask(process.execPath, '-e', `http.get({ socketPath: ${JSON.stringify(socket)} }, (reply) => reply.resume())`);

  test('a worker is aborted by a watchdog', async () => {
    const crashed = await crashNginx((worker, socket) => {
      request(socket);
      process.kill(worker, 'SIGABRT');
    });
    expect(reportOf(openLocalCore(crashed.path)).process.pid).toBe(
      Number(/(\d+) exited on signal 6/.exec(crashed.log)[1]),
    );
    const { summary } = holds(crashed, 'killed', (frames) => frames.slice(0, 4));
    expect(summary).toMatch(`Killed by SIGABRT, sent by process ${process.pid}, while`);
  });

  test('a preloaded library crashes a worker', async () => {
    const source = 'int *volatile counter; long writev() { return ++*counter; }';
    const { program } = compile(source, { flags: ['-shared', '-fPIC'] });
    const crashed = await crashNginx((_, socket) => request(socket), [`LD_PRELOAD=${program}`]);
    expect(crashed.log).toContain('exited on signal 11');
    expect(holds(crashed, 'null-dereference', innermost).summary).toMatch(/^Null pointer read in `writev`/);
  });
});

describe.skipIf(lacks('kernel cores', 'gdb-multiarch', postgresTool('postgres')))('PostgreSQL', () => {
  function crashPostgres(provoke) {
    const { folder, user } = folderForNobody();
    execFileSync(postgresTool('initdb'), ['-D', 'data', '-U', 'test', '-A', 'trust', '--no-sync', '--no-locale'], {
      cwd: folder,
      ...user,
    });
    const settings = ['listen_addresses=', 'shared_buffers=1MB', 'restart_after_crash=off', 'fsync=off'];
    return crashServer({
      folder,
      user,
      program: postgresTool('postgres'),
      args: ['-D', 'data', '-k', folder, ...settings.flatMap((setting) => ['-c', setting])],
      isReady: /ready to accept connections/,
      provoke: () =>
        provoke((sql) => ask(postgresTool('psql'), '-X', '-h', folder, '-U', 'test', '-c', sql, 'postgres'), folder),
      hasDied: /was terminated by signal/,
    });
  }

  test('a function that is declared with the wrong type', async () => {
    const crashed = await crashPostgres((sql) =>
      sql("create function size(bigint) returns int as 'textlen' language internal; select size(0)"),
    );
    expect(crashed.log).toContain('signal 11');
    expect(reportOf(openLocalCore(crashed.path)).process.argv.length).toBeGreaterThan(1);
    expect(textReport(openLocalCore(crashed.path))).toMatch(/command +'postgres: test postgres \[local] \w+ *'\n/);
    holds(crashed, 'null-dereference', innermost);
  });

  test('a PANIC', async () => {
    const crashed = await crashPostgres((sql, folder) => {
      rmSync(join(folder, 'data/global/pg_control'));
      sql('checkpoint');
    });
    expect(crashed.log).toMatch(/PANIC: .*pg_control/);
    holds(crashed, 'abort', callerOf(/^errfinish$/));
  });
});
