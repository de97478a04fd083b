/** What the small streams say of the process and its machine. */
import { Cursor, unlessDamaged } from '../../bytes/cursor';
import { hexBytes, utcTime } from '../../bytes/notation';
import { readWord, viewOf } from '../../bytes/scalars';
import type { Abi } from '../../bytes/source';
import { baseName, decodeText } from '../../bytes/text';
import type { AddressSpace } from '../../model/address-space';
import type { Fact, Module, Process, ProcessString } from '../../model/core';
import { crashpadInfo, type Location, miscInfo, STREAM, systemInfo } from './layouts';
import type { Streams } from './streams';

const [HAS_PID, HAS_TIMES] = [1, 2];
const AT_ENTRY = 9n;
const ANNOTATION_STRING = 1;
const MAX_ANNOTATIONS = 10_000;

/** Streams have no address, so each string is looked for where Linux put it: at the top of a dumped stack. */
function strings(streams: Streams, type: number, memory: AddressSpace): ProcessString[] | undefined {
  const { bytes, offset } = streams.content(type, 1 << 22);
  if (bytes.length === 0) return undefined;
  const texts = decodeText(bytes).replace(/\0$/, '').split('\0');
  const opening = hexBytes(bytes.subarray(0, 64));
  let base: bigint | undefined;
  for (const { start, end } of memory.regions
    .filter(({ kind, dumpedSize }) => kind === 'stack' && dumpedSize > 0)
    .slice(-1)) {
    const at = hexBytes(memory.readAvailable(start, Math.min(Number(end - start), 1 << 18))).lastIndexOf(opening);
    if (at >= 0 && at % 2 === 0) base = start + BigInt(at / 2);
  }
  let at = 0;
  return texts.map((text) => {
    const [from, end] = [at, bytes.indexOf(0, at)];
    at = end < 0 ? bytes.length : end + 1;
    return {
      text,
      address: base === undefined ? undefined : base + BigInt(from),
      offset: offset + from,
      byteLength: (end < 0 ? at : end) - from,
    };
  });
}

function annotations(streams: Streams): Fact[] {
  const facts: Fact[] = [];
  const text = (offset: number): string => streams.string(offset, false) ?? '';
  let budget = MAX_ANNOTATIONS;
  function each(list: Location, visit: (cursor: Cursor) => void): void {
    const cursor = new Cursor(streams.located(list).bytes, true);
    unlessDamaged(() => {
      for (let left = cursor.u32(); left > 0 && budget-- > 0; left--) visit(cursor);
    });
  }
  const locationIn = (cursor: Cursor): Location => ({ DataSize: cursor.u32(), Rva: cursor.u32() });
  const add = (name: string, value: string): unknown => facts.push({ group: 'annotation', name, value });
  const pair = (cursor: Cursor): unknown => add(text(cursor.u32()), text(cursor.u32()));

  const { simple_annotations, module_list } = streams.values(STREAM.crashpad, crashpadInfo);
  if (simple_annotations) each(simple_annotations, pair);
  if (!module_list) return facts;
  each(module_list, (link) => {
    const index = link.u32();
    const info = new Cursor(streams.located(locationIn(link)).bytes, true, 4);
    each(locationIn(info), (cursor) => add(`module ${index}`, text(cursor.u32())));
    each(locationIn(info), pair);
    if (info.isAtEnd) return;
    each(locationIn(info), (cursor) => {
      const [name, type, , value] = [text(cursor.u32()), cursor.u16(), cursor.u16(), cursor.u32()];
      add(name, type === ANNOTATION_STRING ? text(value) : `a value of type ${type}`);
    });
  });
  return facts;
}

/** Breakpad's record of a failed check: an expression, a function and a file, and then a line. */
export function assertionText(streams: Streams): string | undefined {
  const { bytes } = streams.content(STREAM.assertion, 772);
  if (bytes.length < 772) return undefined;
  const [expression, name, file] = [0, 256, 512].map((at) =>
    new TextDecoder('utf-16le').decode(bytes.subarray(at, at + 256)).replace(/\0.*/s, ''),
  );
  return expression ? `${expression} in ${name}, ${file}:${viewOf(bytes).getUint32(768, true)}` : undefined;
}

function machineFacts(streams: Streams): Fact[] {
  const {
    MajorVersion,
    MinorVersion,
    BuildNumber,
    CSDVersionRva = 0,
    NumberOfProcessors,
  } = streams.values(STREAM.system, systemInfo);
  const {
    Flags1 = 0,
    ProcessCreateTime = 0,
    ProcessUserTime,
    ProcessKernelTime,
  } = streams.values(STREAM.misc, miscInfo);
  const hasTimes = (Flags1 & HAS_TIMES) !== 0;
  const facts = {
    'system version': [MajorVersion && `${MajorVersion}.${MinorVersion}.${BuildNumber}`, streams.string(CSDVersionRva)]
      .filter(Boolean)
      .join(' '),
    release: /^(?:DISTRIB_DESCRIPTION|PRETTY_NAME)="?([^"\n]*)/m.exec(streams.text(STREAM.release))?.[1],
    processors: NumberOfProcessors,
    started: hasTimes && ProcessCreateTime > 0 && utcTime(ProcessCreateTime),
    dumped: streams.header.TimeDateStamp > 0 && utcTime(streams.header.TimeDateStamp),
    'user time': hasTimes && `${ProcessUserTime} s`,
    'system time': hasTimes && `${ProcessKernelTime} s`,
    assertion: assertionText(streams),
    comment: (
      streams.text(STREAM.comment) || new TextDecoder('utf-16le').decode(streams.content(STREAM.wideComment).bytes)
    ).replace(/\0.*/s, ''),
  };
  return Object.entries(facts).flatMap(([name, value]) => (value ? { name, value: String(value) } : []));
}

export function readProcess(streams: Streams, modules: readonly Module[], memory: AddressSpace): Process {
  const { Flags1 = 0, ProcessId } = streams.values(STREAM.misc, miscInfo);
  const status = streams.text(STREAM.status);
  const numbers = (key: string): number[] =>
    new RegExp(`^${key}:\\s*(\\d[\\d\\t ]*)`, 'm').exec(status)?.[1]?.trim().split(/\s+/).map(Number) ?? [];
  const [[uid, euid], [gid, egid]] = [numbers('Uid'), numbers('Gid')];
  const executable = modules.find(({ isProgram }) => isProgram)?.path;
  return {
    name: executable ? baseName(executable) : /^Name:\s*(.*)/m.exec(status)?.[1],
    executable,
    pid: Flags1 & HAS_PID ? ProcessId : numbers('Pid')[0],
    ppid: numbers('PPid')[0],
    ...{ uid, euid, gid, egid },
    argv: strings(streams, STREAM.commandLine, memory),
    environment: strings(streams, STREAM.environment, memory),
    facts: [...machineFacts(streams), ...annotations(streams)],
  };
}

export function entryPoint(streams: Streams, abi: Abi): bigint | undefined {
  const view = viewOf(streams.content(STREAM.auxv, 4096).bytes);
  for (let at = 0; at + 2 * abi.wordSize <= view.byteLength; at += 2 * abi.wordSize) {
    if (readWord(view, at, abi) === AT_ENTRY) return readWord(view, at + abi.wordSize, abi);
  }
  return undefined;
}
