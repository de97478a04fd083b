/** The debuggers, each asked for every thread's frames with their functions, lines and inlined calls. */
import { strict as assert } from 'node:assert';
import { spawnSync } from 'node:child_process';
import { ours, outputOf } from './measure.mjs';

const installed = (...names) => names.find((name) => spawnSync('sh', ['-c', 'command -v "$0"', name]).status === 0);
const [gdb, euStack, lldb] = [
  installed('gdb', 'gdb-multiarch'),
  installed('eu-stack'),
  installed('lldb', ...[20, 19, 18, 17, 16, 15, 14].map((version) => `lldb-${version}`)),
];

const GDB_SETTINGS = [
  'auto-load off',
  'backtrace past-main on',
  'print frame-info location-and-address',
  'print frame-arguments none',
  'print entry-values no',
];

export const gdbCall = ({ program, core }, ...commands) => [
  gdb,
  '-nx',
  '-batch',
  ...GDB_SETTINGS.flatMap((each) => ['-iex', `set ${each}`]),
  program,
  core,
  ...commands.flatMap((each) => ['-ex', each]),
];

const PEERS = {
  GDB: gdb && {
    call: (crash) => gdbCall(crash, 'thread apply all bt'),
    thread: /^Thread \d+ .*LWP (\d+)/m,
    pc: /^#\d+ +(0x\w+)/gm,
  },
  'eu-stack': euStack && {
    call: ({ program, core }) => [euStack, '-n', '0', '-i', '-s', '--core', core, '-e', program],
    thread: /^TID (\d+)/m,
    pc: /^#\d+ +(0x\w+)/gm,
  },
  LLDB: lldb && {
    call: ({ program, core }) => [
      lldb,
      '-x',
      '-b',
      '-O',
      `settings set thread-format "thread \${thread.id%tid}\\n"`,
      '-O',
      `settings set thread-stop-format "thread \${thread.id%tid}\\n"`,
      '-O',
      `settings set frame-format "\${frame.pc} \${function.name}{ \${line.file.basename}:\${line.number}}\\n"`,
      program,
      '-c',
      core,
      '-o',
      'bt all',
    ],
    thread: /^\W*thread (\d+)/m,
    pc: /^\W*(0x\w+)/gm,
  },
};

export const hasPeer = (name) => Boolean(PEERS[name]);

/** The peers' frames hold ours in order, and end where ours do. They add inlined calls, and GDB tail calls. */
function checkAgreement(name, output, threads) {
  const [, ...parts] = output.split(PEERS[name].thread);
  const byThread = new Map(
    parts.flatMap((id, index) =>
      index % 2 === 0 ? [[Number(id), [...parts[index + 1].matchAll(PEERS[name].pc)].map(([, pc]) => BigInt(pc))]] : [],
    ),
  );
  assert.equal(byThread.size, threads.length, `${name} has other threads.`);
  for (const { id, frames } of threads) {
    const theirs = byThread.get(id);
    let at = -1;
    for (const { pc } of frames.filter(({ inlined }) => !inlined)) {
      at = theirs.indexOf(BigInt(pc), at + 1);
      assert(at >= 0, `${name} lacks ${pc} in thread ${id}.`);
    }
    assert(
      theirs.slice(at).every((pc) => pc === theirs[at]),
      `${name} has more frames in thread ${id}.`,
    );
  }
}

/** Our call and the peers', once all have been seen to give the same frames. */
export function agreeingCalls(crash, names = Object.keys(PEERS)) {
  const { threads } = JSON.parse(outputOf(ours('report', crash.core, '--json')).stdout);
  const calls = { ours: ours('report', crash.core) };
  const { stdout: text } = outputOf(calls.ours);
  for (const name of new Set(threads.flatMap(({ frames }) => frames.map((frame) => frame.function ?? frame.pc))))
    assert(text.includes(name), `The text report lacks ${name}.`);
  for (const name of names.filter(hasPeer)) {
    calls[name] = PEERS[name].call(crash);
    checkAgreement(name, outputOf(calls[name]).stdout, threads);
  }
  return calls;
}
