/** The engine's host in the page. */
import { Refusal } from '../bytes/refusal';
import { printable } from '../bytes/text';
import type { Spill } from '../bytes/unpack/spill';
import type { Loss } from '../debuginfod/queue';
import { type Case, openCase, withFiles } from '../engine';
import { hasNewBinary, hasNewSource, isAnotherCrash, reasonsAgainst, withUnplaced } from '../engine/adding';
import { asFetched, faultOf } from '../engine/fetching';
import type { Host, Work } from '../engine/host';
import type { OpenFile } from '../engine/open-file';
import { findCores, MAX_REASONS, type Opening } from '../engine/opening';
import { isCompanion, isCore, isSource, isTree, usefulAmong } from '../engine/sorting';
import { FORMATS } from '../formats';
import { readCode } from '../model/core';
import { backtrace } from '../unwind/backtrace';
import { asInput } from './files/handing-over';
import type { Input } from './files/input';
import { paced } from './pacing';
import type { Addition, Outcome, Progress, Queries, WorkerApi } from './protocol';
import { queriesOf } from './queries';
import { type CoreInfo, coreInfo } from './queries/core-info';

/** Each look at a file costs a browser about 2 ms. */
const MAX_LOOKS = 2000;

/** Done here, once, so that no pane can forget to. */
function withPrintableText<T>(value: T): T {
  if (typeof value === 'string') return printable(value) as T;
  if (Array.isArray(value)) return value.map(withPrintableText) as T;
  if (typeof value !== 'object' || value === null || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, withPrintableText(each)])) as T;
}

export function createApi(
  openInput: (input: Input) => OpenFile,
  spill: Spill,
  awaitDisassembler?: () => Promise<void>,
): Omit<WorkerApi, 'loadWasmFrom' | 'reportScansTo' | 'search' | 'canReadBlobs'> {
  const host: Host = { spill, maxLooks: MAX_LOOKS };
  let opened: { readonly known: Case; readonly queries: Queries } | undefined;
  let waiting: Opening | undefined;
  let earlier: Readonly<Record<'ahead' | 'kept', readonly OpenFile[]>> = { ahead: [], kept: [] };
  let unusedNames: readonly string[] = [];
  let listener: ((progress: Progress) => void) | undefined;
  let lastChange: Promise<unknown> = Promise.resolve();

  const run = <T>(work: Work<T>): Promise<T> =>
    paced(work, spill, (progress) => listener?.(withPrintableText(progress)));

  /** A drop and a fetch can come at once, and each builds on what the other has left. */
  function inTurn<T>(change: (known: Case) => Promise<T>): Promise<T> {
    const result = lastChange.then(() => {
      if (!opened) throw new Error('No core is open.');
      return change(opened.known);
    });
    lastChange = result.catch(() => undefined);
    return result;
  }

  function show(known: Case): CoreInfo {
    const { core, file } = known;
    const info = coreInfo(core, file.origin && !file.isFound ? file.origin.name : file.name, unusedNames);
    opened = { known, queries: queriesOf(known) };
    return withPrintableText(info);
  }

  async function enter({ files, cores }: Opening, file: OpenFile, as?: string): Promise<Outcome> {
    const others = files.filter((other) => other !== file);
    if (file.isFound && !file.packedAs && !isCore(file))
      return proceed(await run(findCores([{ ...file, isFound: false }, ...others], as, host)), as);
    const known = await run(openCase(host, file, [...others, ...earlier.ahead], { as, kept: earlier.kept }));
    const { core, binaries } = known;
    const unused = others.filter(
      (other) => !other.isFound && !binaries.includes(other) && !isSource(other) && !isTree(other),
    );
    const [first] = core.threads;
    if (first?.pc !== undefined && core.cpu.instructions?.capstone && readCode(core, first.pc, 1).length > 0) {
      // The page fetches the disassembler meanwhile.
      backtrace(core, first);
      await awaitDisassembler?.();
    }
    const spent = [file, ...cores, ...unused, ...files.filter(({ origin }) => origin)].map(
      (each) => (each.origin ?? each).path,
    );
    unusedNames = unused.map(({ name }) => name);
    return { info: show(known), spent: [...new Set(spent)] };
  }

  async function proceed(opening: Opening, as?: string): Promise<Outcome> {
    const [first, second] = opening.cores;
    if (!first) throw new Refusal(opening.refusal);
    if (!second) return enter(opening, first, as);
    waiting = opening;
    return { choices: opening.cores.map(({ path, source }) => ({ path: printable(path), size: source.size })) };
  }

  async function add(known: Case, files: readonly OpenFile[]): Promise<Addition | undefined> {
    if (!files.every((file) => file.isFound || isCompanion(file))) return undefined;
    const next = await run(withFiles(known, files));
    if (isAnotherCrash(files, next)) return undefined;
    const isUsed = hasNewBinary(known, next) || hasNewSource(known, next);
    if (isUsed || files.some(isSource)) return { info: show(next), isUsed };
    const reasons = reasonsAgainst(known, next).slice(0, MAX_REASONS).map(printable);
    opened &&= { ...opened, known: withUnplaced(known, next) };
    throw new Refusal(reasons.join('\n') || 'It holds no binary of this process, and no source file.');
  }

  return {
    async open(inputs, { as, mayAdd, ahead = [], kept = [] }, onProgress) {
      earlier = { ahead: ahead.map(openInput), kept: kept.map((input) => ({ ...openInput(input), isFound: true })) };
      listener = onProgress;
      const dropped = new Map(inputs.map((input) => [openInput(input), input]));
      const opening = await run(findCores([...dropped.keys()], as, host));
      const useful = mayAdd && opening.cores.length === 0 ? usefulAmong(opening.files, host) : [];
      if (useful.length === 0) return proceed(opening, as);
      const inputOf = (file: OpenFile): Input => {
        const input = dropped.get(file);
        return input && !('parts' in input) ? input : asInput(file);
      };
      return { additions: useful.map(inputOf) };
    },

    choose(index) {
      const file = waiting?.cores[index];
      if (!waiting || !file) throw new Error('There is no such choice.');
      return enter(waiting, file);
    },

    addFiles: (inputs, onProgress) =>
      inTurn((known) => {
        listener = onProgress;
        return add(known, inputs.map(openInput));
      }),

    addFetched: (arrivals) =>
      inTurn(async (known) => {
        const judged = arrivals.map(({ want, file: input }) => {
          const file = asFetched(want, openInput(input));
          return { want, file, reason: faultOf(want, file) };
        });
        const wrong = judged.flatMap(({ want, reason }): Loss[] => (reason ? [{ want, kind: 'other', reason }] : []));
        const files = judged.filter(({ reason }) => !reason).map(({ file }) => file);
        return { wrong, info: files.length > 0 ? show(await run(withFiles(known, files))) : undefined };
      }),

    formats: () => FORMATS.map(({ name, title }) => ({ name, title })),

    ask(name, args) {
      if (!opened) throw new Error('No core is open.');
      const query = opened.queries[name] as (...given: typeof args) => ReturnType<Queries[typeof name]>;
      const answer = query(...args);
      // A path must go to the server as it is.
      return name === 'wants' ? answer : withPrintableText(answer);
    },
  };
}
