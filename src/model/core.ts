import type { Place } from '../bytes/field';
import { byteSize } from '../bytes/notation';
import type { Abi, ByteSource } from '../bytes/source';
import { shellWords } from '../bytes/text';
import type { AddressSpace } from './address-space';
import type { Cpu, Register } from './cpu';
import type { Section } from './section';
import type { Warning } from './warnings';

/** A core of any format. What the file does not record is left out, never given as 0. */
export interface Core {
  readonly format: Named;
  readonly os?: Named;
  readonly cpu: Cpu;
  readonly abi: Abi;
  readonly source: ByteSource;
  /** How long the file says it is. More than the source's size when it was cut off. */
  readonly statedSize: number;
  readonly sections: readonly Section[];
  readonly process: Process;
  readonly signal?: Signal;
  /** Set when a debugger wrote the core from a process that had not died. */
  readonly isSnapshot: boolean;
  /** The crashed one first. */
  readonly threads: readonly Thread[];
  readonly memory: AddressSpace;
  /** In address order. */
  readonly modules: readonly Module[];
  readonly warnings: readonly Warning[];
  /** How far to trust our reading of a file that is itself sound. */
  readonly caveats: readonly string[];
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
  readonly argv?: readonly MemoryString[];
  readonly environment?: readonly MemoryString[];
  /** What else this format records, ready to show. */
  readonly facts?: readonly Fact[];
}

export interface MemoryString {
  readonly text: string;
  readonly address: bigint;
  readonly byteLength: number;
}

export interface Fact {
  readonly name: string;
  readonly value: string;
  readonly meaning?: string;
  readonly link?: Place;
}

export interface Signal {
  readonly number: number;
  readonly name?: string;
  readonly description?: string;
  readonly code?: number;
  readonly codeName?: string;
  readonly codeMeaning?: string;
  /** Set when a process sent the signal, whether or not the core says which. */
  readonly wasSent?: boolean;
  readonly sender?: { readonly pid: number; readonly uid: number };
  readonly faultAddress?: bigint;
}

export interface Thread {
  readonly id?: number;
  readonly name?: string;
  readonly crashed: boolean;
  readonly pc?: bigint;
  readonly sp?: bigint;
  readonly registers: () => readonly Register[];
}

export interface Module {
  readonly path: string;
  readonly start: bigint;
  readonly end: bigint;
  readonly buildId?: string;
  readonly isProgram?: boolean;
}

export function threadTitle({ id }: Pick<Thread, 'id'>): string {
  return id === undefined ? 'The only thread' : `Thread ${id}`;
}

export function crashedFirst(threads: readonly Thread[]): Thread[] {
  return [...threads.filter(({ crashed }) => crashed), ...threads.filter(({ crashed }) => !crashed)];
}

export function commandLineOf({ argv, commandLine }: Process): string | undefined {
  return argv ? shellWords(argv.map(({ text }) => text)) : commandLine || undefined;
}

/** Like "ELF core · Linux · x86-64 · 4.2 GB". */
export function coreTitle({ format, os, cpu, source }: Core): string {
  return [format.title, os?.title, cpu.title, byteSize(source.size)].filter(Boolean).join(' · ');
}
