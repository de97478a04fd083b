export interface Instruction {
  readonly address: bigint;
  readonly bytes: Uint8Array;
  readonly mnemonic: string;
  readonly operands: string;
}

/** How values move through a CPU's registers, as far as tracing a pointer needs it. */
export interface DataFlow {
  /**
   * The first pattern that matches an instruction's text says what it does, with `$1` for a group. Statements are
   * `a=b+c*8-[d+4]`, `[a]=b`, `a,b=?`, `if TARGET`, `goto TARGET`, `call TARGET`, `return` and `stop`. They are parted
   * by `;`, and all read before any writes. `here` is the instruction's address.
   */
  readonly rules: readonly (readonly [pattern: RegExp, statements: string])[];
  /** Where a function returns a pointer. */
  readonly result: string;
}

/** How a CPU's instructions are decoded, and what their text means. */
export interface InstructionSet {
  readonly alignment: number;
  /** Set when no instruction is longer than the alignment. */
  readonly isFixedLength?: boolean;
  /** Capstone's `cs_arch` and `cs_mode`, without the byte order. */
  readonly capstone?: { readonly arch: number; readonly mode: number; readonly thumbMode?: number };
  /** For a CPU that Capstone lacks. */
  readonly decode?: (bytes: Uint8Array, address: bigint) => Instruction | undefined;
  /** Rewrites the decoder's operands as this CPU's users write them, with absolute addresses for targets. */
  readonly tidy?: (instruction: Instruction) => string;
  /** Whether the memory operand at `index`, of `count` operands, is written. Nothing, if it is not accessed at all. */
  readonly writes?: (mnemonic: string, index: number, count: number) => boolean | undefined;
  /** The memory operand, in brackets, of an instruction whose text does not mark one. */
  readonly impliedOperand?: (
    instruction: Instruction,
  ) => { readonly text: string; readonly isWrite: boolean } | undefined;
  readonly flow?: DataFlow;
  /** Mnemonics that can reach memory which no operand shows. Where they are not listed, any may. */
  readonly hidesAccess?: RegExp;
  /** Mnemonics of branches that keep pc at themselves when the instruction in their delay slot faults. */
  readonly faultsForNext?: RegExp;
  /** Whether only the kernel may run it. */
  readonly isPrivileged?: (instruction: Instruction) => boolean;
  /** What the address of its memory operand must be a multiple of. */
  readonly alignmentOf?: (instruction: Instruction) => number | undefined;
  /** The saved register that a name in an operand is, or is the low bits of. */
  readonly register?: (name: string) => readonly [name: string, bits?: number];
  /** Mnemonics of divisions that trap, whose last operand is the divisor. */
  readonly divides?: RegExp;
  /** Mnemonics that take the next pc from their operand, or with none from the top of the stack. */
  readonly jumps?: RegExp;
  /** Whether the CPU refuses an address outright, and so does not say which it was. */
  readonly isImpossible?: (address: bigint) => boolean;
  /** Set when only a segmentation fault leaves pc at its instruction, and other traps leave it beyond. */
  readonly trapsAfter?: boolean;
}

/** The usual `writes`: loads and stores are told by their mnemonics. */
export function loadsAndStores(stores: RegExp, neither = /^$/): NonNullable<InstructionSet['writes']> {
  return (mnemonic) => (neither.test(mnemonic) ? undefined : stores.test(mnemonic));
}
