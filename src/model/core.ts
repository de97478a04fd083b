import type { Place, Space } from '../bytes/field';
import { byteSize, type Radix } from '../bytes/notation';
import { overLimit } from '../bytes/refusal';
import { byStart, contains, type Extent, extentAt, lastIndexWhere } from '../bytes/sorted';
import type { Abi, ByteSource, Slice } from '../bytes/source';
import { baseName, shellWords } from '../bytes/text';
import type { AddressSpace } from './address-space';
import type { Binary, Fitter } from './binary';
import type { Cpu, Register } from './cpu';
import type { Package } from './package';
import type { Section, Span } from './section';
import type { Warning } from './warnings';

/** A core of any format. What the file does not record is left out, never given as 0. */
export interface Core {
  readonly format: Named;
  readonly os?: Named;
  readonly cpu: Cpu;
  readonly abi: Abi;
  /** What this system's users expect, if not hex. */
  readonly radix?: Radix;
  readonly source: ByteSource;
  /** How long the file says it is. More than the source's size when it was cut off. */
  readonly statedSize: number;
  readonly sections: readonly Section[];
  /** Small parts that a map of the file needs, and a report leaves out. */
  minorSections?(): readonly Section[];
  /** What the format says of bytes that are in no section. */
  describeGap?(gap: Span): { readonly name: string; readonly about: string } | undefined;
  readonly process: Process;
  /** What exec's list leads to, where the process wrote over those strings. */
  readonly overwrittenEnvironment?: readonly ProcessString[];
  readonly signal?: Signal;
  /** Set when a debugger wrote the core from a process that had not died. */
  readonly isSnapshot?: boolean;
  /** What the first thread's latest trap would have become, in a format that gives no signal. It is a guess. */
  readonly suspectedSignal?: Signal;
  /** A sentence or two, for a format that does not give the signal. */
  readonly whyNoSignal?: string;
  readonly kernel?: Kernel;
  /** The crashed one first. */
  readonly threads: readonly Thread[];
  readonly memory: AddressSpace;
  /** Set when code has an address space of its own. A pc must then never be looked up in `memory`. */
  readonly instructions?: AddressSpace;
  /** Set when the regions include those that were not dumped, so that any other address was not mapped. */
  readonly hasCompleteMap?: boolean;
  /** In address order. */
  readonly modules: readonly Module[];
  /** Set when no address outside the modules is to be taken for code, unless the map says that it is. */
  readonly listsAllModules?: boolean;
  readonly unloadedModules?: readonly Module[];
  /** Where the program began to run. */
  readonly entry?: bigint;
  /** Where the vDSO of an i386 process makes its system calls. */
  readonly systemCallEntry?: bigint;
  /** Where the dynamic linker keeps its record of the module that has this dynamic section. */
  linkRecordOf?(dynamic: bigint): bigint | undefined;
  readonly fit?: Fitter;
  /** In the order of their code. */
  readonly binaries?: readonly Binary[];
  readonly conversions?: readonly Conversion[];
  /** A core of the same format with only this memory, and what a debugger needs to read it. */
  excerpt?(wanted: readonly Extent[]): Piece[];
  readonly warnings: readonly Warning[];
  /** How far to trust our reading of a file that is itself sound. */
  readonly caveats: readonly string[];
}

/** How to read what the system left in the process's memory and registers. */
export interface Kernel {
  signalNumbered(number: number): Signal;
  /** Nothing, unless these bytes are a siginfo as the kernel writes one. */
  signalIn(siginfo: Slice): Signal | undefined;
  systemCallName(number: number): string | undefined;
}

export interface Named {
  /** As in the JSON report. */
  readonly name: string;
  readonly title: string;
}

export interface Process {
  readonly name?: string;
  readonly pid?: number;
  readonly ppid?: number;
  readonly pgrp?: number;
  readonly sid?: number;
  readonly uid?: number;
  readonly gid?: number;
  readonly euid?: number;
  readonly egid?: number;
  readonly executable?: string;
  /** The start of the command line, as the system noted it. */
  readonly commandLine?: string;
  readonly argv?: readonly ProcessString[];
  readonly environment?: readonly ProcessString[];
  /** Set when the process wrote over the strings that it began with. `environment` is then its copy, or what is left. */
  readonly environmentOverwritten?: boolean;
  /** What else this format records, ready to show. */
  readonly facts?: readonly Fact[];
}

export interface MemoryString {
  readonly text: string;
  readonly address: bigint;
  readonly byteLength: number;
}

/** One that the core may hold outside of memory, at `offset`. */
export type ProcessString = Omit<MemoryString, 'address'> & { readonly address?: bigint; readonly offset?: number };

/** New bytes, or a span of the core. */
export type Piece = Uint8Array | Span;

/** Another file that can be made from this core. */
export interface Conversion extends Named {
  /** A sentence on what the result lacks. */
  readonly loses: string;
  pieces(): readonly Piece[];
}

export interface Fact {
  readonly group?: string;
  readonly name: string;
  readonly value: string;
  readonly meaning?: string;
  readonly link?: Place;
}

export interface Signal {
  readonly number: number;
  readonly name?: string;
  /** The POSIX signal that means the same, where the system has another name for it, or none. */
  readonly equivalent?: string;
  readonly description?: string;
  readonly code?: number;
  readonly codeName?: string;
  readonly codeMeaning?: string;
  readonly codeEquivalent?: string;
  readonly access?: 'read' | 'write' | 'execute';
  /** Set when the system itself says what went wrong, with a kind of diagnosis. */
  readonly cause?: { readonly kind: string; readonly headline: string };
  /** The system's own words for that, on one line. */
  readonly message?: string;
  /** Set when a process sent the signal, whether or not the core says which. */
  readonly wasSent?: boolean;
  readonly sender?: { readonly pid: number; readonly uid: number };
  /** The call that a filter refused. */
  readonly systemCall?: { readonly number: number; readonly name?: string };
  readonly faultAddress?: bigint;
  /** From a field that is only inferred to hold it. */
  readonly probableFaultAddress?: bigint;
}

export interface Thread {
  readonly id?: number;
  readonly name?: string;
  readonly crashed: boolean;
  /** The first 32 of the signals that it has blocked. Bit 0 is signal 1. */
  readonly blocked?: bigint;
  readonly pc?: bigint;
  readonly sp?: bigint;
  /** Only the registers that are saved with pc and sp, which are far quicker to read. */
  readonly general: () => readonly Register[];
  /** The bare values of those. */
  readonly values: ReadonlyMap<string, bigint>;
  readonly registers: () => readonly Register[];
}

export interface Module {
  readonly path: string;
  readonly start: bigint;
  readonly end: bigint;
  /** An ELF build id, or a Mach-O UUID. */
  readonly buildId?: string;
  /** What Breakpad files its symbols under, with `debugFile`. */
  readonly debugId?: string;
  readonly debugFile?: string;
  /** What a Windows symbol server files the binary under. */
  readonly codeId?: string;
  readonly version?: string;
  readonly package?: Package;
  readonly isProgram?: boolean;
  /** Other mappings that have landed between its segments, in order. */
  readonly strangers?: readonly Extent[];
  /** A copy of its ELF symbols in the core. Unless it is whole, it has only those that the module exports. */
  readonly symbolTable?: { readonly entries: Span; readonly strings: Span; readonly isWhole: boolean };
}

export function moduleAt(modules: readonly Module[], address: bigint): Module | undefined {
  const module = extentAt(modules, address);
  return module?.strangers && extentAt(module.strangers, address) ? undefined : module;
}

/** Where threads have no ids, they are numbered by their place in the core. */
export function threadTitle({ id }: Pick<Thread, 'id'>, index = 0): string {
  return id === undefined ? `Thread #${index + 1}` : `Thread ${id}`;
}

/** The title, with the thread's name as it may be shown, and whether it crashed. */
export function threadCaption(thread: Thread, index: number, name: string | undefined): string {
  return [threadTitle(thread, index), name, thread.crashed && 'crashed'].filter(Boolean).join(', ');
}

/** Only Linux is known to give its first thread the process's id. */
export function isMainThread({ os, process }: Core, { id }: Thread): boolean {
  return os?.name === 'linux' && id !== undefined && id === process.pid;
}

const MAX_THREADS = 100_000;

/** Before the threads are read. */
export function checkThreadCount(count: number): void {
  if (count > MAX_THREADS) throw overLimit(count, 'thread', MAX_THREADS);
}

export function crashedFirst(threads: readonly Thread[]): Thread[] {
  return [...threads.filter(({ crashed }) => crashed), ...threads.filter(({ crashed }) => !crashed)];
}

/** A program that sets its title writes it over its arguments, whose pointers then lead into it or to nothing. */
function withoutOverwritten(argv: readonly ProcessString[]): readonly ProcessString[] {
  const extents = argv.flatMap(({ address, byteLength }) =>
    address === undefined ? [] : { start: address, end: address + BigInt(byteLength) + 1n },
  );
  const [title] = extents;
  const isAsExecLeftIt = [...extents]
    .sort(byStart)
    .every(({ start }, at, all) => start === (all[at - 1]?.end ?? start));
  if (!title || isAsExecLeftIt) return argv;
  const last = argv.findLastIndex(({ text, address = 0n }) => text.trim() !== '' && !contains(title, address));
  return argv.slice(0, Math.max(1, last + 1));
}

export function commandLineOf({ argv, commandLine }: Process): string | undefined {
  return argv ? shellWords(withoutOverwritten(argv).map(({ text }) => text)) : commandLine || undefined;
}

/** Like "ELF core · Linux · x86-64 · 4.2 GB". */
export function coreTitle({ format, os, cpu, source }: Core): string {
  return [format.title, os?.title, cpu.title, byteSize(source.size)].filter(Boolean).join(' · ');
}

export function codeSpaceOf({ instructions, memory }: Core): AddressSpace {
  return instructions ?? memory;
}

export function codeSpaceName({ instructions }: Core): Space {
  return instructions ? 'instructions' : 'memory';
}

export function addressSpaceNamed(core: Core, space: Space): AddressSpace {
  return space === 'instructions' ? codeSpaceOf(core) : core.memory;
}

export function binaryAt({ binaries = [] }: Core, codeAddress: bigint): Binary | undefined {
  const found =
    binaries[lastIndexWhere(binaries.length, (index) => (binaries[index]?.code.start ?? 0n) <= codeAddress)];
  return found && contains(found.code, codeAddress) ? found : undefined;
}

/** On 64-bit PowerPC the entry is a descriptor, which lies outside the code. */
export function programOf(core: Core): Binary | undefined {
  const addresses = [core.entry, core.modules.find(({ isProgram }) => isProgram)?.start];
  return addresses.flatMap((address) => (address === undefined ? [] : (binaryAt(core, address) ?? [])))[0];
}

/** In the order in which a name is looked for: the module that holds `near`, the program, and then the rest. */
export function binariesFrom(core: Core, near?: bigint): Binary[] {
  const first = [near === undefined ? undefined : binaryAt(core, near), programOf(core)].flatMap((each) => each ?? []);
  return [...new Set([...first, ...(core.binaries ?? [])])];
}

/** Code or constants: from the core, from a binary, or from a second copy of their page that the core holds. */
export function readCode(core: Core, address: bigint, length: number): Uint8Array {
  const bytes = codeSpaceOf(core).readAvailable(address, length);
  if (bytes.length > 0) return bytes;
  return binaryAt(core, moduleAt(core.modules, address)?.start ?? address)?.read(address, length) ?? bytes;
}

/** Without what Linux adds to a file that was deleted, and what AIX adds for a member of an archive. */
export function pathOnDisk({ path }: Pick<Module, 'path'>): string {
  return path.replace(/ \(deleted\)$|\([^/()]+\)$/, '');
}

/** The file that would say more about an address of code, in words that can follow "Drop". */
export function fileToDrop({ modules }: Core, address: bigint): string {
  const module = moduleAt(modules, address);
  return module && !module.path.startsWith('[') ? baseName(pathOnDisk(module)) : 'the program';
}
