/**
 * ELF cores, as kernels, GDB and QEMU write them: load segments hold the memory, and notes hold the rest. Each
 * system has its own notes, and is told by their names, as the header's ABI byte is nearly always 0.
 */
import { Refusal } from '../../bytes/refusal';
import type { ByteSource } from '../../bytes/source';
import { ET_CORE, MAX_HEADER_SIZE, readElfHeader } from '../../elf/header';
import { AddressSpace } from '../../model/address-space';
import { type Core, crashedFirst } from '../../model/core';
import { labelRegions } from '../../model/label-regions';
import { presentSize } from '../../model/region';
import { truncationMessage, Warnings } from '../../model/warnings';
import type { Format } from '../format';
import { kernelDumpMessage } from '../other-files';
import { readArguments } from './arguments';
import { readContainer } from './container';
import { cpuOf } from './cpu';
import { type Dialect, NO_READING } from './dialect';
import { freebsdDialect } from './freebsd';
import { linuxDialect } from './linux';
import { labelSpecialMappings, loadMappings, withMappedFiles } from './mappings';
import { findModules } from './modules';
import { netbsdDialect } from './netbsd';
import { openbsdDialect } from './openbsd';
import { sectionTree } from './sections';
import { solarisDialect } from './solaris';

/** Solaris comes before Linux, as both name their notes CORE. */
const DIALECTS: readonly Dialect[] = [netbsdDialect, freebsdDialect, openbsdDialect, solarisDialect, linuxDialect];

const KERNEL_NOTE_OWNERS = new Set(['VMCOREINFO', 'VMCOREINFO_XEN', 'QEMU', 'Xen', 'VBCORE']);

function recognise(source: ByteSource): boolean {
  return readElfHeader(source.read(0, MAX_HEADER_SIZE))?.header.e_type === ET_CORE;
}

function parse(source: ByteSource): Core {
  const warnings = new Warnings();
  const container = readContainer(source, warnings);
  const { notes, abi, statedSize } = container;
  if (notes.some(({ owner }) => KERNEL_NOTE_OWNERS.has(owner))) {
    throw new Refusal(kernelDumpMessage('Linux or virtual machine', '`crash` or `drgn`'));
  }

  const cpu = cpuOf(container);
  const dialect = DIALECTS.find(({ claims }) => claims(notes));
  const reading = dialect?.read({ notes, cpu, abi, warnings }) ?? NO_READING;
  const threads = crashedFirst(reading.threads.map(({ thread }) => thread));
  if (threads.length === 0 && statedSize <= source.size) {
    warnings.add('no-threads', 'No note in this core describes a thread, so there are no registers to show.');
  }

  const loads = loadMappings(container, dialect?.dropsTrailingZeros ?? false, warnings);
  const bare = new AddressSpace(withMappedFiles(loads, reading.files), source, abi);
  const { executable, ...vectors } = readArguments(bare, reading.auxv, cpu, threads);
  const { modules, mappings } = findModules(bare, reading, executable ?? reading.process.name);
  const labelled = labelSpecialMappings(new AddressSpace(mappings, source, abi), reading.auxv, modules);
  const memory = new AddressSpace(labelRegions(labelled, { cpu, modules, threads }), source, abi);

  const cutOff = memory.regions.filter((region) => presentSize(region, source.size) < region.dumpedSize);
  const truncation = {
    code: 'truncated',
    message: truncationMessage(source.size, statedSize, cutOff.length),
    offset: source.size,
  };
  return {
    format: { name: 'elf', title: 'ELF core' },
    os: reading.system && { name: reading.system.name, title: reading.system.title },
    cpu,
    abi,
    source,
    statedSize,
    sections: sectionTree(container, reading, memory.regions),
    process: { ...reading.process, ...vectors, executable },
    signal: reading.signal,
    isSnapshot: reading.isSnapshot,
    threads,
    memory,
    modules,
    warnings: [...(statedSize > source.size ? [truncation] : []), ...warnings.list()],
    caveats: reading.caveats,
  };
}

export const elf: Format = { recognise, parse };
