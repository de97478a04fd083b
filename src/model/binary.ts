import type { Extent } from '../bytes/sorted';
import type { ByteSource } from '../bytes/source';
import type { DebugInfo } from './debug-info';
import type { UnwindRule } from './unwind-rules';

/** A part of an executable, at the addresses that the file states. */
export interface Segment extends Extent {
  readonly offset: number;
}

export interface Load extends Segment {
  readonly fileSize: number;
  /** Like `r-x`. */
  readonly permissions: string;
}

export interface ProgramSymbol {
  readonly name: string;
  readonly address: bigint;
  readonly size?: bigint;
  readonly isCode: boolean;
  readonly isWeak?: boolean;
  readonly isThumb?: boolean;
}

/** What a compiler noted about one function, apart from the symbol table. */
export interface FunctionShape {
  readonly start?: bigint;
  readonly name?: string;
  /** Whether it has made its frame by the address that was asked about. */
  readonly hasFrame: boolean;
  readonly savesReturnAddress: boolean;
}

export interface SourceFrame {
  readonly function?: string;
  readonly file?: string;
  readonly line?: number;
  /** Of the file as it was compiled, in hex. */
  readonly md5?: string;
}

export interface LineCode {
  readonly file: string;
  readonly line: number;
  readonly address: bigint;
}

export interface DebugLinks {
  readonly debugFile?: { readonly name: string; readonly crc: number };
  /** The file into which dwz moved what several files shared. */
  readonly supplement?: { readonly path: string; readonly id: string };
  /** In such a file, its id, if that is not its build id. */
  readonly supplementId?: string;
}

/** The variables of which each thread has a copy. */
export interface ThreadLocalBlock {
  /** Where their first values are. */
  readonly image: bigint;
  readonly size: bigint;
  readonly alignment: bigint;
  /** The module's dynamic section, by which the dynamic linker knows it. */
  readonly dynamic?: bigint;
  /** Of the symbol with this name, unless several have it. */
  offsetOf(name: string, isExternal: boolean): bigint | undefined;
}

/** A program, a library, a debug file, or one member of an archive. */
export interface Executable {
  readonly family: 'pdp11-aout' | 'bsd-aout' | 'coff' | 'xcoff' | 'elf' | 'pe' | 'mach-o' | 'breakpad';
  readonly source: ByteSource;
  readonly member?: string;
  readonly wordSize: number;
  /** In the family's own numbering. */
  readonly machine?: number;
  readonly magic?: number;
  readonly buildId?: string;
  /** These two are as in a `Module`. */
  readonly debugId?: string;
  readonly codeId?: string;
  readonly entry?: bigint;
  /** An ELF file's program headers. Their address is given if they follow the file's header. */
  readonly headers?: { readonly address?: bigint; readonly count: number };
  /** An ELF file's dynamic section. */
  readonly dynamic?: Segment;
  readonly isLibrary?: boolean;
  /** Set when the file describes its segments but does not hold them. */
  readonly isDebugOnly?: boolean;
  /** Set when the file is seen to have lost its end. */
  readonly isCutOff?: boolean;
  readonly text: Segment;
  /** With the bss. */
  readonly data: Segment;
  /** Where there is more to say than text and data. */
  readonly loads?: readonly Load[];
  /** Sections go by their names without `.debug_`. A missing one is empty. */
  readonly dwarf?: { readonly littleEndian: boolean; section(name: string): ByteSource };
  symbols(): readonly ProgramSymbol[];
  /** At least those from one address to another, both included, found without making all the others. */
  symbolsBetween?(first: number, last: number): Iterable<ProgramSymbol>;
  /** Whether the symbols are only those that it exports. */
  isStripped?(): boolean;
  soname?(): string | undefined;
  /** What a minidump may have in place of a build id. */
  codeHashes?(): readonly string[];
  threadLocals?(): ThreadLocalBlock | undefined;
  links?(): DebugLinks;
  /** The file's bytes as the loader left them, where it changes code. */
  loadedAt?(bias: bigint): ByteSource;
  /** For lines that are not DWARF's. */
  sourceAt?(address: number): SourceFrame[];
  unwindTables?(): readonly ((address: number) => UnwindRule | undefined)[];
  functionAt?(address: bigint): FunctionShape | undefined;
}

/** Where an executable lay in a process. The biases are what to add to the addresses that it states. */
export interface Fit {
  readonly codeBias: bigint;
  readonly dataBias: bigint;
  /** The module's, for a file that does not know it. */
  readonly size?: bigint;
  /** Set when the match rests on too little to be sure: what it rests on. */
  readonly onlyBy?: string;
  /** Where else it was loaded. */
  readonly others?: readonly Fit[];
}

/** A format's way to place an executable: a fit, why it is the wrong build, or nothing if it is no part of the core. */
export type Fitter = (
  executable: Executable,
  fileName: string,
  isFound?: boolean,
) => Fit | { readonly mismatch: string } | undefined;

export interface SymbolOffset {
  readonly name: string;
  readonly offset: bigint;
  readonly isThumb?: boolean;
}

export interface NamedFile {
  readonly name: string;
  readonly source: ByteSource;
  /** Set for a file that nobody named, such as one in a folder. It is no fault if it has nothing to do with the core. */
  readonly isFound?: boolean;
  /** Sentences from its wrappings on why it may not be whole. */
  readonly damage?: readonly string[];
}

export type Lack = 'code' | 'symbols' | 'local symbols' | 'unwind tables' | 'lines' | 'the dwz file' | '.dwo files';

/** All that is known of one module's code, from its files and from the core. Its addresses are the process's. */
export interface Binary {
  readonly name: string;
  /** None, when the core alone is the source. */
  readonly files: readonly NamedFile[];
  readonly code: Extent;
  isCode(address: bigint): boolean;
  codeName(address: bigint): SymbolOffset | undefined;
  dataName(address: bigint): SymbolOffset | undefined;
  /** The symbols whose names contain `text`, in any case. */
  symbolsLike(text: string, limit: number): Pick<ProgramSymbol, 'name' | 'address' | 'isCode'>[];
  /** Code or constants, as far as the file's bytes are at hand. */
  read(address: bigint, length: number): Uint8Array;
  functionAt(address: bigint): FunctionShape | undefined;
  unwindRuleAt(address: bigint): UnwindRule | undefined;
  /** The innermost inlined call first, and the function that they are all in last. */
  sourceAt(address: bigint): readonly SourceFrame[];
  /** In each unit that uses a file of this name, the statements of its first line from `line` on that has any. */
  codeFromLine(fileName: string, line: number): readonly LineCode[];
  debugInfo(): DebugInfo | undefined;
  /** Of the symbol with exactly this name, as the linker knew it. */
  addressOf(linkName: string, isCode: boolean): bigint | undefined;
  /** All such names of the code that begins at an address. */
  linkNamesAt(address: bigint): readonly string[];
  threadLocals(): ThreadLocalBlock | undefined;
  lacks(): readonly Lack[];
}
