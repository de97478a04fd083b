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

export type UnwindRule = (CallFrameRow | ArmUnwinding) & {
  /** How far into the table entry's code the address lies. */
  readonly offset: number;
};
