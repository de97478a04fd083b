/** Minidumps from Windows, Breakpad and Crashpad: a header, a directory, and streams in any order, any of which may be absent. */
import type { Abi, ByteSource } from '../../bytes/source';
import { baseName, startsWithAscii } from '../../bytes/text';
import { fitter } from '../../elf/fit';
import type { Core, Module, Signal } from '../../model/core';
import { extentAndWarnings } from '../../model/memory-layout';
import { memorySections } from '../../model/section';
import { Warnings } from '../../model/warnings';
import { type Format, verdictOf } from '../format';
import { type Machine, machineOf } from './contexts';
import { crashpadInfo, PLATFORMS, STREAM, systemInfo } from './layouts';
import { readMemory } from './memory';
import { readModules, readUnloadedModules } from './modules';
import { assertionText, entryPoint, readProcess } from './process';
import { recordSections } from './records';
import { sectionTree } from './sections';
import { Streams } from './streams';
import { readSignal, readThreads } from './threads';

/** Crashpad says which bits of a pointer are a signature. */
function withAddressMask(machine: Machine, mask: bigint | undefined): Machine {
  return mask ? { ...machine, cpu: { ...machine.cpu, addressOf: (value) => value & ~mask } } : machine;
}

function withAssertion(signal: Signal | undefined, text: string | undefined): Signal | undefined {
  return signal && text ? { ...signal, cause: { kind: 'assertion', headline: `Assertion ${text} failed` } } : signal;
}

function caveatsOf({ cpu, general }: Machine, modules: readonly Module[]): string[] {
  const isWow64 = cpu.name === 'x86_64' && modules.some(({ path }) => baseName(path).toLowerCase() === 'wow64.dll');
  return [
    ...(isWow64
      ? ["A 64-bit tool dumped this 32-bit program, so the registers are WOW64's and not the program's own."]
      : []),
    ...(general ? [] : [`The registers of ${cpu.title} in a minidump are not read.`]),
  ];
}

function parse(source: ByteSource): Core {
  const warnings = new Warnings();
  const streams = new Streams(source, warnings);
  const { ProcessorArchitecture, PlatformId = -1 } = streams.values(STREAM.system, systemInfo);
  const title = PLATFORMS[PlatformId];
  const os = title ? { name: title.toLowerCase(), title } : undefined;
  const machine = withAddressMask(
    machineOf(ProcessorArchitecture),
    streams.values(STREAM.crashpad, crashpadInfo).address_mask,
  );
  const { cpu, wordSize } = machine;
  const abi: Abi = { littleEndian: true, wordSize, maxAlign: 8 };

  const signal = withAssertion(readSignal(streams, os, machine), assertionText(streams));
  const modules = readModules(streams, os);
  const { memory, hasCompleteMap } = readMemory(streams, abi, cpu, modules);
  const entry = entryPoint(streams, abi);
  const threads = readThreads(streams, machine, signal !== undefined);
  const unloadedModules = readUnloadedModules(streams, os);
  const sections = [...sectionTree(streams, machine, signal), ...memorySections(memory, source)];
  const end = [streams.directory, ...streams.all].reduce((last, { offset, size }) => Math.max(last, offset + size), 0);
  // That there is no exception is known only if the directory is whole, and does not list one that is lost.
  const isWhole = [streams.directory, streams.find(STREAM.exception)].every(
    (span) => !span || span.offset + span.size <= source.size,
  );

  return {
    format: { name: 'minidump', title: 'Minidump' },
    os,
    cpu,
    abi,
    source,
    sections,
    minorSections: () => recordSections(streams),
    process: readProcess(streams, modules, memory),
    signal,
    isSnapshot: !signal && isWhole,
    threads,
    memory,
    hasCompleteMap,
    modules,
    listsAllModules: modules.length > 0,
    unloadedModules,
    entry,
    fit: fitter({ modules, memory, cpu, entry }),
    ...extentAndWarnings(source, memory, warnings, end),
    caveats: caveatsOf(machine, modules),
  };
}

export const minidump: Format = {
  name: 'minidump',
  title: 'a minidump',
  recognise: (source) =>
    verdictOf([[startsWithAscii(source.read(0, 6), 'MDMP\x93\xa7'), 'it does not begin with MDMP']], true),
  parse,
};
