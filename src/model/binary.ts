import type { Extent } from '../bytes/sorted';
import type { ByteSource } from '../bytes/source';

/** A part of an executable, at the addresses that the file states. */
export interface Segment extends Extent {
  readonly offset: number;
}

export interface ProgramSymbol {
  readonly name: string;
  readonly address: bigint;
  readonly size?: bigint;
  readonly isCode: boolean;
}

/** What a compiler noted about one function, apart from the symbol table. */
export interface FunctionShape {
  readonly start?: bigint;
  readonly name?: string;
  /** Whether it has made its frame by the address that was asked about. */
  readonly hasFrame: boolean;
  readonly savesReturnAddress: boolean;
}

/** A program or a library, or one member of an archive. */
export interface Executable {
  readonly family: 'pdp11-aout' | 'bsd-aout' | 'coff' | 'xcoff' | 'elf';
  readonly source: ByteSource;
  readonly member?: string;
  readonly wordSize: number;
  /** In the family's own numbering. */
  readonly machine?: number;
  readonly magic?: number;
  readonly buildId?: string;
  readonly isLibrary?: boolean;
  readonly text: Segment;
  /** With the bss. */
  readonly data: Segment;
  symbols(): readonly ProgramSymbol[];
  functionAt?(address: bigint): FunctionShape | undefined;
}

/** Where an executable lay in a process. The biases are what to add to the addresses that it states. */
export interface Fit {
  readonly codeBias: bigint;
  readonly dataBias: bigint;
  /** Set when the match rests on too little to be sure: what it rests on. */
  readonly onlyBy?: string;
}

/** A format's way to place an executable: a fit, why it is the wrong build, or nothing if it is no part of the core. */
export type Fitter = (executable: Executable, fileName: string) => Fit | { readonly mismatch: string } | undefined;

export interface SymbolOffset {
  readonly name: string;
  readonly offset: bigint;
}

/** An executable that was matched to the core. Its addresses are the process's. */
export interface Binary {
  readonly name: string;
  readonly code: Extent;
  codeName(address: bigint): SymbolOffset | undefined;
  dataName(address: bigint): SymbolOffset | undefined;
  readCode(address: bigint, length: number): Uint8Array;
  functionAt(address: bigint): FunctionShape | undefined;
}
