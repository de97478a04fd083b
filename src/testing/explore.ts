import { expect } from 'vitest';
import { Refusal } from '../bytes/refusal';
import { memorySource } from '../bytes/source';
import { createApi } from '../worker/api';

const STYLE = { radix: 'hex', showEnvironment: false };
const WINDOW = { first: 0, count: 24 };

export function memorySpill() {
  const parts = new Map();
  let size = 0;
  return {
    append(bytes) {
      parts.set(size, Buffer.from(bytes));
      size += bytes.length;
      return size - bytes.length;
    },
    read: (offset, length) =>
      Buffer.concat(
        [...parts].map(([start, bytes]) =>
          bytes.subarray(Math.max(0, offset - start), Math.max(0, offset + length - start)),
        ),
      ),
  };
}

async function unlessRefused(action) {
  try {
    return await action();
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

/** Drops files, given by name, and asks all that the page and the command would. Anything thrown but a refusal is a fault. */
export async function explore(files, as) {
  const openInput = ({ name }) => ({
    name,
    path: name,
    source: memorySource(new Uint8Array(files[name])),
  });
  const api = createApi(openInput, memorySpill());
  const first = await unlessRefused(() =>
    api.open(
      Object.keys(files).map((name) => ({ name })),
      { as },
      () => undefined,
    ),
  );
  const { info } = (first?.choices ? await unlessRefused(() => api.choose(0)) : first) ?? {};
  if (!info) return undefined;
  const ask = (name, ...args) => api.ask(name, args);

  const opened = Object.fromEntries(
    Array.from({ length: 64 }, (_, index) => [
      [index >> 3, true],
      [`${index >> 3}.${index & 7}`, true],
    ]).flat(),
  );
  for (const { key } of ask('sections', { opened }, { first: 0, count: 80 }).rows)
    ask('fields', key, { opened: {} }, WINDOW, STYLE);
  const answers = [
    info,
    ask('backtrace', 0, { selected: 0, opened: [0] }, WINDOW, STYLE),
    ask('threadGroups'),
    ask('modules'),
    ask('fileMap'),
    ask('suggest', 'ma', 0, 0, STYLE),
  ];
  for (const frame of [0, 2]) {
    answers.push(ask('stack', 0, frame, WINDOW, STYLE), ask('registers', 0, frame, STYLE));
    const view = { thread: 0, frame, watches: ['*(long *)$sp@2'], opened: {} };
    const keys = ask('variables', view, WINDOW, STYLE).rows.map(({ key }) => key);
    view.opened = Object.fromEntries(keys.map((key) => [key, true]));
    answers.push(
      ask('variables', view, WINDOW, STYLE),
      ...keys.map((key) => ask('valueBytes', view, key, false, STYLE)),
    );
    answers.push(ask('disassembly', 0, frame, undefined, STYLE), ask('source', 0, frame));
  }
  for (const { space, start } of [info.home.file, info.home.memory]) {
    const { total } = ask('hexRows', space, 16, WINDOW);
    expect(ask('hexRows', space, 16, { first: total - 1, count: 2 }).rows.length).toBeGreaterThan(0);
    ask('inspect', { space, position: start }, 0, STYLE);
    ask('locate', { space, position: start });
  }
  answers.push(ask('regions'), ask('process', true));
  const reports = {};
  for (const kind of ['text', 'markdown', 'json']) reports[kind] = await ask('report', kind, {}).text();
  expect(JSON.parse(reports.json).schema).toBe(1);
  await unlessRefused(() => ask('slim'));
  for (const { space, start } of [info.home.file, info.home.memory])
    answers.push(ask('hitRows', space, { kind: 'text', text: 'a' }, [{ position: start, length: 24 }], STYLE));
  ask('planSearch', { kind: 'pointer', text: '0..0xffff' }, { space: 'memory' }, 0, 0);
  for (const { name } of info.conversions) await unlessRefused(() => ask('convert', name));
  return { answers, reports };
}
