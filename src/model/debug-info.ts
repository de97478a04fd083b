/** What a compiler says of a program's variables, types and calls. Addresses are the process's. */
import type { Language, Type } from './types';

export type Absence = 'optimized-out' | 'not-in-core' | 'damaged';

/** Why one value cannot be had. As a `RangeError`, it costs no more than damage does. */
export class Unavailable extends RangeError {
  /** @param detail A few words that can stand in the value's place. */
  constructor(
    readonly reason: Absence,
    readonly detail?: string,
  ) {
    super(detail ?? reason);
  }
}

export interface RegisterContent {
  readonly name: string;
  readonly bits: bigint;
  readonly size: number;
  readonly upperHalf?: string;
  /** All the bits of the register as it holds a value of this size, which is at their low end. */
  holding?(size: number, isFloat: boolean): { readonly bits: bigint; readonly size: number };
}

/** What the place of a variable can depend on. Each throws `Unavailable` when it cannot answer. */
export interface Machine {
  /** The code that the frame is at: within the call, if it made one. Missing outside any frame. */
  readonly address?: bigint;
  /** @param outlastsCall Set when the compiler says that it still holds its value after the frame's call. */
  register(number: number, outlastsCall: boolean): RegisterContent;
  read(address: bigint, size: number): Uint8Array;
  /** The canonical frame address. */
  frameAddress(): bigint;
  /** Where the thread's copy of a module's thread-local variables begins. */
  threadLocals(code: bigint): bigint;
  /** The call that made this frame, and the frame that it was made in. */
  call(): { readonly site: CallSite; readonly caller: Machine };
}

export type Source =
  | { readonly address: bigint }
  | { readonly register: RegisterContent }
  | { readonly number: bigint; readonly size?: number }
  | { readonly bytes: Uint8Array }
  /** A pointer that the compiler did away with, although what it pointed at is known. */
  | { readonly pointee: Variable; readonly offset: number }
  | { readonly missing: Unavailable };

/** Without `bits`, it is the whole value. */
export interface Piece {
  readonly source: Source;
  readonly bits?: number;
  readonly firstBit?: number;
}

export interface Variable {
  /** That of a global or a static member has its namespaces and classes. */
  readonly name: string;
  readonly kind: 'argument' | 'local' | 'global';
  /** Set when it has no place here, so that only its name can find one. */
  readonly isDeclaration?: boolean;
  /** Set with that: any address of its module's code, and the name that a symbol there would have. */
  readonly placeless?: { readonly code: bigint; symbol(): string | undefined };
  /** The line that declares it. */
  line?(): number | undefined;
  /** Its symbol, if other modules can see it. */
  linkName(): string | undefined;
  type(): Type;
  locate(machine: Machine): readonly Piece[];
}

/** A function, or one inlined call, as seen from one address in it. */
export interface FunctionScope {
  readonly language: Language;
  /** The namespaces and classes around it, like `shop::Order`. */
  enclosing(): string;
  /** The arguments in order, then the locals from the innermost block outwards. */
  variables(): readonly Variable[];
  typeNamed(name: string): Type | undefined;
  enumeratorNamed(name: string): Definition | undefined;
}

export interface PassedValue {
  /** The register that it was passed in, or else the parameter that the compiler removed. */
  readonly key: number | string;
  value(caller: Machine): bigint;
  /** What it pointed at. */
  pointee(caller: Machine): bigint;
}

export interface CallSite {
  /** A tail call may have none. */
  readonly returnAddress?: bigint;
  readonly isTail: boolean;
  /** A function's entry, or its symbol. Missing for a call through a pointer. */
  target(): bigint | string | undefined;
  computedTarget(caller: Machine): bigint;
  passed(): readonly PassedValue[];
}

export interface Subprogram {
  readonly entry: bigint;
  callAt(returnAddress: bigint): CallSite | undefined;
  /** Missing unless the compiler says that these are all. */
  tailCalls(): readonly CallSite[] | undefined;
}

export type Definition =
  | { readonly kind: 'variable'; readonly variable: Variable }
  | { readonly kind: 'type'; readonly type: Type }
  | { readonly kind: 'function'; readonly type: Type; readonly address: bigint }
  | { readonly kind: 'enumerator'; readonly type: Type; readonly value: bigint };

/**
 * How much a look-up by name may read. `least` goes by an index, the symbols and what was scanned before. `brief` also
 * scans a small module, `full` all the units that no index covers, and `utmost` the rest, for what an index leaves out.
 */
export type Effort = 'least' | 'brief' | 'full' | 'utmost';

export interface DebugInfo {
  /** In the order of `Binary.sourceAt`. */
  scopesAt(address: bigint): readonly FunctionScope[];
  subprogramAt(address: bigint): Subprogram | undefined;
  /** What has this whole name in the unit that holds an address. It reads no other unit. */
  definitionsNear(name: string, address: bigint): Iterable<Definition>;
  /** In any unit. One can come more than once. */
  definitions(name: string, effort: Effort): Iterable<Definition>;
  /** The global variables whose own names contain `text`, in any case. */
  globalsLike(text: string): Iterable<Variable>;
}

/** Told now and then how many bytes of a module's debug information a scan for names has read. Last, `done` is `total`. */
export type ScanListener = (done: number, total: number) => void;

let scanListener: ScanListener | undefined;

/** A scan is synchronous and deep inside a look-up, so its host listens here. A new listener replaces the last. */
export function listenToScans(listener: ScanListener | undefined): void {
  scanListener = listener;
}

export const reportScan: ScanListener = (done, total) => scanListener?.(done, total);
