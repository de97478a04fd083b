import type { Field } from '../bytes/field';
import type { Float } from '../bytes/floats';
import { lazyAmong } from '../bytes/lazy';
import { type Decoder, type Layout, leafFields } from '../bytes/struct';
import type { Named, Signal, Thread } from './core';
import type { FrameRules, RegisterValues } from './frames';
import type { InstructionSet } from './instructions';

export const GENERAL = 'general';

export interface Register {
  /** GDB's name. */
  readonly name: string;
  readonly group: string;
  readonly value: bigint;
  readonly size: number;
  /** Where it lies in the file. A register that is put together from several parts has no one place. */
  readonly offset?: number;
  /** Decoded flags. A register that has them is not taken for a pointer. */
  readonly meaning?: string;
  readonly float?: Float;
}

export type Registers = Map<string, Register>;

/** The structures in which one system saves a CPU's registers. */
export interface SavedRegisters {
  readonly general: Layout<unknown>;
  readonly float?: Decoder;
  /** Further sets, by the system's number for each. */
  readonly extra?: Readonly<Record<number, Decoder>>;
  /** Set when the layout was worked out, and neither seen in a real core nor read in the system's source. */
  readonly inferred?: boolean;
}

/** How a system call is made on Linux. */
export interface SystemCalls {
  /** The instruction's size and bits. */
  readonly code?: readonly [size: number, bits: number];
  /** A register that still has the call's number afterwards. One named `orig_` is negative outside a call. */
  readonly number?: string;
  readonly arguments: readonly string[];
  readonly result: string;
  /** A register in which the instruction leaves the address that follows it. */
  readonly returnCopy?: string;
}

export interface SavedFault extends Pick<Signal, 'name' | 'codeName' | 'faultAddress' | 'access'> {
  /** Set for the fault that a record of all zeros reads as. */
  readonly mayBeBlank?: boolean;
}

export interface ThreadLocalRules {
  /** The registers that make the thread pointer, the most significant first. None, where no core has it. */
  readonly pointer: readonly string[];
  /** From there to where glibc keeps the address of the thread's vector of blocks. */
  readonly toGlibcVector: bigint;
  /** Set where the blocks go upwards. They begin `gap` after an address that is `bias` below the pointer. */
  readonly above?: {
    readonly gap: bigint;
    readonly bias: bigint;
    /** What musl adds to each address in its vector. */
    readonly vectorBias: bigint;
  };
}

export interface Cpu extends Named {
  readonly pc: string;
  readonly sp: string;
  readonly framePointer?: string;
  /** The general registers in the order to show them, where that is not the order they are saved in. */
  readonly order?: readonly string[];
  readonly frames?: FrameRules;
  readonly threadLocals?: ThreadLocalRules;
  readonly instructions?: InstructionSet;
  readonly systemCalls?: SystemCalls;
  /** The fault that the registers in a signal frame tell of, on a CPU whose traps are saved with them. */
  readonly savedFault?: (registers: RegisterValues) => SavedFault | undefined;
  readonly maxAlign?: number;
  /** For a machine with formats of its own. `bits` is `size` bytes of memory, read in its byte order. */
  readonly readInteger?: (bits: bigint, size: number) => bigint;
  readonly readFloat?: (bits: bigint, size: number) => Float;
  /** Drops the bits of a pointer that are not part of the address. */
  readonly addressOf?: (value: bigint) => bigint;
  /** Where the frame lies, on a CPU whose stack pointer does not point at it. */
  readonly frameAt?: (sp: bigint) => bigint;
  /** Adds the registers that are parts, or joins, of the saved ones. `hwcap` is the auxiliary vector's. */
  readonly derive?: (registers: Registers, hwcap?: bigint) => void;
  readonly elf?: { readonly machines: readonly number[]; readonly wordSize: 4 | 8 };
  /** By the system's name. */
  readonly saved: Readonly<Partial<Record<string, SavedRegisters>>>;
}

function registersIn(fields: readonly Field[]): Registers {
  const registers: Registers = new Map();
  for (const { name, registerGroup: group, value, size, offset, meaning, float } of leafFields(fields)) {
    if (group === undefined || typeof value !== 'bigint') continue;
    registers.set(name, { name, group, value, size, offset, float, meaning: float ? undefined : meaning });
  }
  return registers;
}

function inDisplayOrder(cpu: Cpu, registers: Registers): Register[] {
  const first = new Set([cpu.pc, cpu.sp, ...(cpu.order ?? [])]);
  const leading = [...first].flatMap((name) => registers.get(name) ?? []);
  return [...leading, ...[...registers.values()].filter(({ name }) => !first.has(name))];
}

/** A register's value as an address in a process whose pointers have `wordSize` bytes. */
export function asAddress(cpu: Cpu, wordSize: number, value: bigint): bigint {
  const narrowed = BigInt.asUintN(wordSize * 8, value);
  return cpu.addressOf?.(narrowed) ?? narrowed;
}

interface SavedThread {
  readonly cpu: Cpu;
  readonly wordSize: number;
  readonly general: () => readonly Field[];
  /** Floating-point and vector state, which is large and seldom looked at. */
  readonly others?: () => readonly Field[];
  readonly hwcap?: bigint;
  /** Those of `general`, if the format has them at hand. */
  readonly values?: ReadonlyMap<string, bigint>;
}

/** A thread's rows take up to 100 kB, and a report asks for those of every thread. */
const lazyRegisters = lazyAmong(32);

/** The part of a thread that comes from its saved registers. */
export function threadState({
  cpu,
  wordSize,
  general,
  others,
  hwcap,
  values: known,
}: SavedThread): Pick<Thread, 'pc' | 'sp' | 'values' | 'general' | 'registers'> {
  const values = known ?? new Map([...registersIn(general())].map(([name, { value }]) => [name, value]));
  const address = (name: string): bigint | undefined => {
    const value = values.get(name);
    return value === undefined ? undefined : asAddress(cpu, wordSize, value);
  };
  const registers = lazyRegisters(() => {
    const all = registersIn([...general(), ...(others?.() ?? [])]);
    cpu.derive?.(all, hwcap);
    return inDisplayOrder(cpu, all);
  });
  return {
    pc: address(cpu.pc),
    sp: address(cpu.sp),
    values,
    general: () => [...registersIn(general()).values()],
    registers,
  };
}

/** Where a thread's innermost frame lies. */
export function frameAddress(cpu: Cpu, { sp }: Pick<Thread, 'sp'>): bigint | undefined {
  return sp === undefined ? undefined : (cpu.frameAt?.(sp) ?? sp);
}
