import type { Diagnosis } from '../../analysis/diagnosis';
import { diagnose } from '../../analysis/diagnosis';
import type { Band } from '../../analysis/overview';
import { addressSpaceBands } from '../../analysis/overview';
import { shownName, shownProcess } from '../../analysis/secrets/process';
import { slimHolds } from '../../analysis/slim';
import type { Space } from '../../bytes/field';
import type { Radix } from '../../bytes/notation';
import { most } from '../../bytes/sorted';
import type { Conversion, Signal } from '../../model/core';
import {
  binaryAt,
  type Core,
  codeSpaceName,
  commandLineOf,
  coreTitle,
  isMainThread,
  type Thread,
  threadCaption,
} from '../../model/core';
import { frameAddress } from '../../model/cpu';
import { stackMappingOf } from '../../model/label-regions';
import type { Warning } from '../../model/warnings';
import { backtrace } from '../../unwind/backtrace';
import type { Range } from '../protocol';
import { fingerprintOf } from './fingerprint';
import { adviceOnOwnNames } from './frames/frame-runs';

export interface CoreInfo {
  readonly fileName: string;
  readonly fingerprint: string;
  readonly title: string;
  readonly wordSize: number;
  readonly littleEndian: boolean;
  readonly radix: Radix;
  /** Where a pc points. */
  readonly codeSpace: Space;
  readonly conversions: readonly Omit<Conversion, 'pieces'>[];
  readonly program: { readonly name?: string; readonly pid?: number; readonly commandLine?: string };
  readonly signal?: Signal;
  readonly isSnapshot: boolean;
  /** Its `place` is where the page opens, which can be the suggested frame. */
  readonly diagnosis: Diagnosis;
  /** Which files would name the first thread's own frames. Set only while the diagnosis names no function. */
  readonly advice?: string;
  /** How many files give names, lines or unwind tables. */
  readonly binaryCount: number;
  /** Set when debug information describes some frame of the first thread. */
  readonly hasVariables: boolean;
  readonly threads: readonly ThreadInfo[];
  readonly bands: readonly Band[];
  readonly warnings: readonly Warning[];
  readonly caveats: readonly string[];
  readonly slim: { readonly isSupported: boolean; readonly about: string };
  /** One past the last position of each space. */
  readonly limits: Readonly<Record<Space, bigint>>;
  /** Where to begin in each space. */
  readonly home: Readonly<Record<Space, Range>>;
}

export interface ThreadInfo {
  readonly title: string;
  readonly id?: number;
  readonly name?: string;
  readonly isMain: boolean;
  readonly crashed: boolean;
  readonly pc?: bigint;
  /** Where its stack begins: sp, or the nearest part that is mapped. */
  readonly stackTop?: bigint;
}

function threadInfo(core: Core, thread: Thread, index: number): ThreadInfo {
  const { cpu, memory } = core;
  const { id, crashed, pc } = thread;
  const name = shownName(core, thread.name);
  const frame = frameAddress(cpu, thread);
  const stackTop = frame === undefined ? undefined : most(frame, stackMappingOf(memory.regions, frame)?.start ?? 0n);
  return {
    title: threadCaption(thread, index, name),
    id,
    name,
    isMain: isMainThread(core, thread),
    crashed,
    pc,
    stackTop,
  };
}

/** The first header in the file, and the top of the stack in memory. */
function homeOf(core: Core, first: ThreadInfo | undefined): CoreInfo['home'] {
  const offset = BigInt(core.sections[0]?.offset ?? 0);
  const address = first?.stackTop ?? core.memory.regions[0]?.start ?? 0n;
  const file: Range = { space: 'file', start: offset, end: offset + 1n };
  const code = first?.pc ?? 0n;
  return {
    file,
    instructions: { space: 'instructions', start: code, end: code + 1n },
    memory: { space: 'memory', start: address, end: address + 1n },
  };
}

export function coreInfo(core: Core, fileName: string, unusedFiles: readonly string[]): CoreInfo {
  const process = shownProcess(core);
  const { abi, signal, isSnapshot = false, caveats } = core;
  const threads = core.threads.map((thread, index) => threadInfo(core, thread, index));
  const frames = core.threads[0] ? backtrace(core, core.threads[0]).frames : [];
  const diagnosis = diagnose(core);
  const unused =
    unusedFiles.length > 0 ? [`One core is shown at a time, so these were not used: ${unusedFiles.join(', ')}.`] : [];
  return {
    fileName,
    fingerprint: fingerprintOf(core),
    title: coreTitle(core),
    wordSize: abi.wordSize,
    littleEndian: abi.littleEndian,
    radix: core.radix ?? 'hex',
    codeSpace: codeSpaceName(core),
    conversions: core.conversions?.map(({ name, title, loses }) => ({ name, title, loses })) ?? [],
    program: { name: process.name, pid: process.pid, commandLine: commandLineOf(process) },
    signal,
    isSnapshot,
    diagnosis: diagnosis.expression ? diagnosis : { ...diagnosis, place: diagnosis.suggested ?? diagnosis.place },
    advice: diagnosis.title.some(({ style }) => style === 'name') ? undefined : adviceOnOwnNames(core, frames),
    binaryCount: core.binaries?.flatMap(({ files }) => files).length ?? 0,
    hasVariables: frames.some(({ place, pc }) => place.line && binaryAt(core, pc - 1n)?.debugInfo()),
    threads,
    bands: addressSpaceBands(core),
    warnings: core.warnings,
    caveats: [...caveats, ...unused],
    slim: {
      isSupported: core.excerpt !== undefined,
      about: core.excerpt
        ? `Keeps every backtrace. ${slimHolds(core)}`
        : 'Not supported for this format, only for ELF cores.',
    },
    limits: { file: BigInt(core.statedSize), memory: core.memory.limit, instructions: core.instructions?.limit ?? 0n },
    home: homeOf(core, threads[0]),
  };
}
