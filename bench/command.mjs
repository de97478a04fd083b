/** The command, beside its peers. */
import { strict as assert } from 'node:assert';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { compressed, crashOf, FOLDER, largeCrash, NEEDLE, nodeCrash, smallCrash } from './cores.mjs';
import { duration, listed, medians, megabytes, ours, outputOf, peakMemory, rateRow, row, timed } from './measure.mjs';
import { agreeingCalls, gdbCall, hasPeer } from './peers.mjs';

const EMPTY_NODE = [process.execPath, '-e', '0'];

const timesOf = (calls) =>
  medians(Object.fromEntries(Object.entries(calls).map(([name, call]) => [name, timed(call)])));

async function report(work, crash, { against, limit, peers, more }) {
  const { ours: time, ...others } = await timesOf({ ...agreeingCalls(crash, peers), ...more });
  const peer = against ?? Object.keys(others).sort((a, b) => others[a] - others[b])[0];
  row(work, listed({ ours: time, ...others }), { value: time / others[peer], unit: `× ${peer}`, limit });
  return { time, others };
}

export const threads = () => report('`report`, 2,000 threads', crashOf('threads', 2000), { limit: 0.5 });
export const frames = () =>
  report('`report`, 75,000 frames', crashOf('frames', 75_000), {
    against: 'eu-stack',
    limit: 0.1,
    peers: ['eu-stack'],
  });
export const mappings = () =>
  report('`report`, 60,000 mappings', crashOf('mappings', 60_000), {
    against: 'GDB',
    limit: 1,
    peers: ['GDB', 'LLDB'],
  });
export const node = () =>
  report("`report`, Node's own core", nodeCrash(), { against: 'GDB', limit: 0.5, peers: ['GDB'] });

export async function small() {
  const { time, others } = await report('`report`, a small core', smallCrash(), {
    against: 'GDB',
    limit: 0.75,
    more: { 'empty Node': EMPTY_NODE },
  });
  for (const peer of ['eu-stack', 'empty Node'].filter((name) => others[name]))
    row('The same', '', { value: time / others[peer], unit: `× ${peer}` });
}

export async function search() {
  const crash = largeCrash();
  const calls = {
    ours: ours('search', crash.core, NEEDLE, '--json'),
    'bare read': ['dd', `if=${crash.core}`, 'of=/dev/null', 'bs=512k'],
  };
  const { hits } = JSON.parse(outputOf(calls.ours).stdout);
  const { start, end } = JSON.parse(outputOf(ours('report', crash.core, '--json')).stdout).regions.find(
    ({ dumped }) => dumped > 1e9,
  );
  if (hasPeer('GDB')) {
    calls["GDB's find"] = gdbCall(crash, `find /b ${start}, ${end} - 1, ${[...Buffer.from(NEEDLE)].join()}`);
    const inHeap = hits
      .map(({ address }) => address)
      .filter((address) => BigInt(start) <= BigInt(address) && BigInt(address) < BigInt(end));
    assert.deepEqual(inHeap, outputOf(calls["GDB's find"]).stdout.match(/^0x\w+$/gm));
  }
  const uncached = (call) => () => {
    outputOf(['sync', crash.core]);
    outputOf(['dd', `if=${crash.core}`, 'iflag=nocache', 'count=0']);
    return timed(call)();
  };
  rateRow(
    '`search`, 4 GB on disk',
    await medians({ ours: uncached(calls.ours), 'bare read': uncached(calls['bare read']) }),
  );
  rateRow("`search`, 4 GB in the kernel's cache", await timesOf(calls));
  row('Its peak memory', '', { value: peakMemory('search', crash.core, NEEDLE) / 1e6, unit: 'MB', limit: 200 });
}

export async function zstd() {
  const crash = crashOf('heap', 400);
  const [packed, unpacked] = [compressed(crash.core), join(FOLDER, 'unpacked')];
  const calls = {
    ours: ours('report', packed),
    'zstd -d and GDB': [
      'sh',
      '-c',
      `zstd -qd "$0" -o "${unpacked}" && "$@"; rm "${unpacked}"`,
      packed,
      ...gdbCall({ ...crash, core: unpacked }, 'thread apply all bt'),
    ],
  };
  assert.equal(outputOf(calls.ours).stdout, outputOf(agreeingCalls(crash, ['GDB']).ours).stdout);
  const times = await timesOf(calls);
  row(`\`report\`, 400 MB as a ${megabytes(statSync(packed).size)} \`.zst\``, listed(times), {
    value: times.ours / times['zstd -d and GDB'],
    unit: '× both',
    limit: 1.5,
  });
}

export async function growth() {
  for (const [work, noun, less, more] of [
    ['threads', 'threads', 200, 2000],
    ['mappings', 'mappings', 6000, 60_000],
    ['frames', 'frames', 75_000, 750_000],
    ['heap', 'MB', 400, 4000],
    ['sparse', 'MB, sparse', 10_000, 100_000],
  ]) {
    const cores = [less, more].map((amount) => crashOf(work, amount).core);
    const times = await timesOf(cores.map((core) => ours('report', core)));
    const memories = cores.map((core) => peakMemory('report', core));
    const title = `From ${less.toLocaleString('en')} to ${more.toLocaleString('en')} ${noun}`;
    const limit = noun.startsWith('MB') ? 1.5 : 10;
    row(title, `${duration(times[0])} to ${duration(times[1])}`, {
      value: times[1] / times[0],
      unit: '× the time',
      limit,
    });
    row('The same', memories.map(megabytes).join(' to '), {
      value: memories[1] / memories[0],
      unit: '× the memory',
      limit,
    });
  }
}
