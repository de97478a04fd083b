/** Mach-O cores, as the macOS kernel and LLDB write them: load commands for segments, threads and notes, in any order. */
import { lazy } from '../../bytes/lazy';
import { hex, withCommas } from '../../bytes/notation';
import { overLimit, Refusal } from '../../bytes/refusal';
import { least } from '../../bytes/sorted';
import type { ByteSource } from '../../bytes/source';
import { struct } from '../../bytes/struct';
import { baseName } from '../../bytes/text';
import {
  COMMAND_NAMES,
  type Command,
  commandStart,
  LC,
  type MachFile,
  MH_CORE,
  machHeader,
  permissionsOf,
  readMachFile,
  readMachHeader,
  segmentCommand,
  segmentsOf,
} from '../../macho/commands';
import { AddressSpace, withoutOverlaps } from '../../model/address-space';
import { type Core, checkThreadCount, type Thread, threadTitle } from '../../model/core';
import { type Cpu, threadState } from '../../model/cpu';
import { fitterById } from '../../model/fit-by-id';
import { labelRegions } from '../../model/label-regions';
import { addressSpaceOf, extentAndWarnings, MAX_PLAUSIBLE_SIZE, uncovered } from '../../model/memory-layout';
import type { Mapping } from '../../model/region';
import { memorySections, type Section, sectionGroup, structSection } from '../../model/section';
import { Warnings } from '../../model/warnings';
import { macos } from '../../os/macos';
import { documentsOnly, type Format, verdictOf } from '../format';
import { findImages } from './images';
import { fatalTrap } from './last-trap';
import { addressBits, noteCommand, noteFields, readNotes, threadIds } from './notes';
import { type Machine, machineOf, threadFields } from './threads';

const MAX_COMMANDS = 500_000;
const USUAL_ADDRESS_BITS = 47;
const otherCommand = struct('load_command', commandStart);

/** On arm64e, pc and return addresses carry a signature above the bits of the address. */
function withoutSignatures(cpu: Cpu, bits = USUAL_ADDRESS_BITS): Cpu {
  return cpu.frames?.signatureMask ? { ...cpu, addressOf: (value) => BigInt.asUintN(bits, value) } : cpu;
}

function mappingsOf(file: MachFile, warnings: Warnings): Mapping[] {
  const mappings = segmentsOf(file).flatMap(
    ({ vmaddr: start, vmsize, fileoff, filesize, initprot, command }): Mapping | [] => {
      if (fileoff + filesize >= MAX_PLAUSIBLE_SIZE || start + vmsize > 1n << BigInt(8 * file.abi.wordSize)) {
        warnings.add(
          'bad-segment',
          `The segment at ${hex(start)} is left out: its sizes cannot be right.`,
          command.offset,
        );
        return [];
      }
      const dumpedSize = Number(least(filesize, vmsize));
      return vmsize > 0n
        ? {
            start,
            end: start + vmsize,
            offset: dumpedSize > 0 ? Number(fileoff) : 0,
            dumpedSize,
            permissions: permissionsOf(initprot),
          }
        : [];
    },
  );
  return withoutOverlaps(mappings, () => undefined);
}

function commandSection(machine: Machine, command: Command, titles: ReadonlyMap<Command, string>): Section {
  const { kind, offset, bytes } = command;
  const name = COMMAND_NAMES[kind] ?? `Command ${hex(kind)}`;
  const place = { offset, size: bytes.length };
  if (kind === LC.THREAD)
    return {
      ...place,
      name: titles.get(command) ?? name,
      structure: 'thread_command',
      fields: () => threadFields(machine, command),
    };
  const isSegment = kind === LC.SEGMENT || kind === LC.SEGMENT_64;
  const layout = isSegment ? segmentCommand : kind === LC.NOTE ? noteCommand : otherCommand;
  const detail = isSegment ? ` ${hex(segmentCommand.readPart(command).vmaddr ?? 0)}` : '';
  return { ...place, name: name + detail, structure: layout.name, fields: () => layout.fields(command) };
}

function parse(source: ByteSource): Core {
  const file = readMachFile(source);
  if (!file) throw new Refusal('This file has no Mach-O header.');
  const { header, abi, commands, commandsAt, brokenAt } = file;
  if (commands.length > MAX_COMMANDS) throw overLimit(commands.length, 'load command', MAX_COMMANDS);
  const warnings = new Warnings();
  if (brokenAt !== undefined)
    warnings.add(
      'bad-chain',
      `The load command at ${hex(brokenAt)} has an impossible size, so it and those after it are lost.`,
      brokenAt,
    );
  const notes = readNotes(source, file);
  const machine = machineOf(header.cputype);
  const cpu = withoutSignatures(machine.cpu, addressBits(notes));

  const ids = threadIds(notes);
  const threadCommands = commands.filter(({ kind }) => kind === LC.THREAD);
  checkThreadCount(threadCommands.length);
  const listed = threadCommands.map(
    (command, index): Thread => ({
      id: ids[index],
      crashed: false,
      ...threadState({ cpu, wordSize: abi.wordSize, general: () => threadFields(machine, command) }),
    }),
  );

  const mappings = mappingsOf(file, warnings);
  const { modules, areSized } = findImages(source, notes, new AddressSpace(mappings, source, abi), abi);
  const images = modules.flatMap((module) =>
    uncovered(module, mappings).map(
      (part): Mapping => ({ ...part, offset: 0, dumpedSize: 0, kind: 'code', path: module.path }),
    ),
  );
  const regions = labelRegions(
    withoutOverlaps([...mappings, ...images], () => undefined),
    { cpu, modules, threads: listed },
  );
  const memory = addressSpaceOf(regions, source, abi, warnings);
  // LLDB, which writes this note, leaves out much of memory without a trace. The kernel has a segment for all of it.
  const isFromKernel = !notes.some(({ owner }) => owner === 'all image infos');
  const hasCompleteMap = isFromKernel && mappings.some(({ permissions }) => permissions?.[2] === 'x');
  const suspect = listed.find((thread) => fatalTrap({ memory, hasCompleteMap }, thread));
  const threads = suspect ? [suspect, ...listed.filter((thread) => thread !== suspect)] : listed;
  const titles = lazy(
    () =>
      new Map(
        threadCommands.map((command, index) => [
          command,
          threadTitle(listed[index] ?? {}, threads.indexOf(listed[index] as Thread)),
        ]),
      ),
  );
  const program = modules.find(({ isProgram, path }) => isProgram && !path.startsWith('['))?.path;
  const commandSpans = commands.map((command) => ({ ...command, size: command.bytes.length }));
  const end = notes.reduce(
    (last, { offset, size }) => Math.max(last, offset + size < MAX_PLAUSIBLE_SIZE ? offset + size : 0),
    commandsAt + header.sizeofcmds,
  );

  return {
    format: { name: 'mach-o', title: 'Mach-O core' },
    os: { name: macos.name, title: macos.title },
    cpu,
    abi,
    source,
    sections: [
      { ...structSection('Mach-O header', machHeader, source, 0, abi), size: commandsAt },
      sectionGroup(`Load commands (${withCommas(commands.length)})`, commandSpans, (_, index) =>
        commandSection(machine, commands[index] as Command, titles()),
      ),
      ...notes.map((note) => ({
        name: note.owner,
        offset: note.offset,
        size: note.size,
        structure: 'note',
        fields: () => noteFields(note),
      })),
      ...memorySections(memory, source),
    ],
    process: { name: program && baseName(program), executable: program },
    suspectedSignal: suspect && fatalTrap({ memory, hasCompleteMap }, suspect),
    whyNoSignal: 'A Mach-O core records no signal, and does not say which thread crashed.',
    threads,
    memory,
    hasCompleteMap,
    modules,
    fit: fitterById(modules),
    ...extentAndWarnings(source, memory, warnings, end),
    caveats: [
      ...(isFromKernel ? [documentsOnly("The memory and images of a core from macOS's own kernel were")] : []),
      ...(areSized ? [] : ["The images' headers are not in this core, so where each image ends is a guess."]),
    ],
  };
}

export const machO: Format = {
  name: 'mach-o',
  title: 'a Mach-O core',
  recognise(source) {
    const header = readMachHeader(source.read(0, 32))?.header;
    return verdictOf(
      [
        [header !== undefined, 'it has no Mach-O magic number'],
        [header?.filetype === MH_CORE, 'its type is not MH_CORE'],
      ],
      true,
    );
  },
  parse,
};
