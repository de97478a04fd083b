/** What an unwind table says about one address of code. Registers go by their DWARF numbers. */

/** Where the caller's value of a register is. Offsets count from the canonical frame address, the CFA. */
export type RegisterRule =
  | { readonly kind: 'undefined' | 'same' }
  | { readonly kind: 'at-offset' | 'is-offset'; readonly offset: bigint }
  | { readonly kind: 'in-register'; readonly register: number }
  | { readonly kind: 'at-expression' | 'is-expression'; readonly expression: Uint8Array };

/** A row of `.eh_frame` or `.debug_frame`. */
export interface CallFrameRow {
  readonly table: 'cfi';
  readonly cfa: { readonly register: number; readonly offset: bigint; readonly expression?: Uint8Array };
  readonly rules: ReadonlyMap<number, RegisterRule>;
  readonly returnColumn: number;
  readonly isSignalFrame: boolean;
  /** Set on SPARC once the function has a register window of its own. Other CPUs mean something else by it. */
  readonly hasWindow: boolean;
}

/** An entry of `.ARM.exidx`. */
export interface ArmUnwinding {
  readonly table: 'exidx';
  readonly opcodes: Uint8Array;
}

/** Breakpad's STACK CFI: an expression for `.cfa`, for `.ra`, and for each saved register by its name. */
export interface PostfixRules {
  readonly table: 'postfix';
  readonly rules: ReadonlyMap<string, string>;
}

/** Breakpad's STACK WIN, for the i386. The sizes are in bytes. */
export interface WindowsFrame {
  readonly table: 'stack-win';
  readonly parameters: number;
  readonly saved: number;
  readonly locals: number;
  readonly program?: string;
  readonly savesEbp: boolean;
}

export type UnwindRule = (CallFrameRow | ArmUnwinding | PostfixRules | WindowsFrame) & {
  /** How far into the table entry's code the address lies, if that begins at an instruction. */
  readonly offset?: number;
};
