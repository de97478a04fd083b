/**
 * ELF cores, as kernels, GDB and QEMU write them: load segments hold the memory, and notes hold the rest. Each
 * system has its own notes, and is told by their names, as the header's ABI byte is nearly always 0.
 */
import { lazy } from '../../bytes/lazy';
import { Refusal } from '../../bytes/refusal';
import type { ByteSource } from '../../bytes/source';
import { fitter } from '../../elf/fit';
import { ET_CORE, hasElfMagic, MAX_HEADER_SIZE, readElfHeader } from '../../elf/header';
import { AddressSpace } from '../../model/address-space';
import { type Core, crashedFirst } from '../../model/core';
import { labelRegions } from '../../model/label-regions';
import { extentAndWarnings } from '../../model/memory-layout';
import { Warnings } from '../../model/warnings';
import { type Format, type Verdict, verdictOf } from '../format';
import { kernelDumpMessage } from '../other-files';
import { readArguments } from './arguments';
import { readContainer } from './container';
import { cpuOf } from './cpu';
import { type Dialect, NO_READING } from './dialect';
import { excerptOf } from './excerpt';
import { freebsdDialect } from './freebsd';
import { linkRecords } from './link-map';
import { linuxDialect } from './linux';
import { labelSpecialMappings, loadMappings, withMappedFiles } from './mappings';
import { executableOf, findModules } from './modules';
import { netbsdDialect } from './netbsd';
import { openbsdDialect } from './openbsd';
import { otherDialect } from './other-systems';
import { qnxDialect } from './qnx';
import { sectionTree } from './sections';
import { solarisDialect } from './solaris';
import { withSymbolTables } from './solaris-symbols';

/** Solaris comes before Linux, as both name their notes CORE. */
const DIALECTS: readonly Dialect[] = [
  netbsdDialect,
  freebsdDialect,
  openbsdDialect,
  qnxDialect,
  solarisDialect,
  linuxDialect,
  otherDialect,
];

const KERNEL_NOTE_OWNERS = new Set(['VMCOREINFO', 'VMCOREINFO_XEN', 'QEMU', 'Xen', 'VBCORE']);

function recognise(source: ByteSource): Verdict {
  const head = source.read(0, MAX_HEADER_SIZE);
  const isCore = readElfHeader(head)?.header.e_type === ET_CORE;
  return verdictOf(
    [
      [hasElfMagic(head), 'it has no ELF magic number'],
      [isCore, 'its type is not ET_CORE'],
    ],
    true,
  );
}

function parse(source: ByteSource): Core {
  const warnings = new Warnings();
  const container = readContainer(source, warnings);
  const { notes, abi, statedSize } = container;
  if (notes.some(({ owner }) => KERNEL_NOTE_OWNERS.has(owner))) {
    throw new Refusal(kernelDumpMessage('Linux or virtual machine', '`crash` or `drgn`'));
  }

  const cpu = cpuOf(container);
  const dialect = DIALECTS.find(({ claims }) => claims(notes, cpu, abi));
  const reading = dialect?.read({ notes, cpu, abi, warnings }) ?? NO_READING;
  const threads = crashedFirst(reading.threads.map(({ thread }) => thread));
  if (threads.length === 0 && !reading.unread && statedSize <= source.size) {
    warnings.add('no-threads', 'No note in this core describes a thread, so there are no registers to show.');
  }

  const loads = loadMappings(container, dialect?.dropsTrailingZeros ?? false, warnings);
  const bare = new AddressSpace(withMappedFiles(loads, reading.files), source, abi);
  const { executable, ...vectors } = readArguments(bare, reading.auxv, cpu, threads);
  // GDB and FreeBSD leave out the segments that are on disk, which only a list of files makes up for.
  const hasEmptySegments = reading.files.length > 0 || loads.some(({ dumpedSize }) => dumpedSize === 0);
  const omitsMappings = dialect?.omitsMappings === true && reading.files.length === 0;
  const hasCompleteMap = hasEmptySegments && !omitsMappings;
  const process = { ...reading.process, ...vectors, executable };
  const { mappings, listsAllModules, ...found } = findModules(bare, reading, process, hasCompleteMap);
  const modules = dialect === solarisDialect ? withSymbolTables(container, found.modules) : found.modules;
  const labelled = labelSpecialMappings(new AddressSpace(mappings, source, abi), reading.auxv, modules);
  const memory = new AddressSpace(labelRegions(labelled, { cpu, modules, threads }), source, abi, [], omitsMappings);

  const entry = reading.auxv.get('AT_ENTRY');
  const headers = { address: reading.auxv.get('AT_PHDR'), count: reading.auxv.get('AT_PHNUM') };
  const records = lazy(() => linkRecords(bare, headers.address || entry));

  return {
    format: { name: 'elf', title: 'ELF core' },
    os: reading.system && { name: reading.system.name, title: reading.system.title },
    cpu,
    abi,
    source,
    sections: sectionTree(container, reading, memory),
    process: { ...process, executable: executableOf(process, modules) },
    signal: reading.signal,
    whyNoSignal: reading.unread,
    kernel: reading.kernel,
    isSnapshot: reading.isSnapshot,
    threads,
    memory,
    hasCompleteMap,
    modules,
    listsAllModules,
    entry,
    systemCallEntry: reading.auxv.get('AT_SYSINFO'),
    linkRecordOf: (dynamic) => records().get(dynamic),
    fit: fitter({ modules, memory, cpu, entry, headers, name: process.name }),
    excerpt: (wanted) =>
      excerptOf(container, { memory, modules, hasCompleteMap: hasEmptySegments }, reading.auxv, wanted),
    ...extentAndWarnings(source, memory, warnings, statedSize),
    caveats: reading.caveats,
  };
}

export const elf: Format = { name: 'elf', title: 'an ELF core', recognise, parse };
