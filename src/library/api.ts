/** The library's types. This file imports nothing, as the build makes the package's declarations of it. */

/** A path (in Node), bytes, or bytes with a name, which helps to place a binary that has no build id. */
export type Input = string | Uint8Array | Blob | { readonly name: string; readonly bytes: Uint8Array };

export interface OpenOptions {
  /** Programs, libraries, debug files, packages and images. */
  readonly exe?: readonly Input[];
  /** Which core to take from an archive that holds several. */
  readonly member?: string;
  /** The format to read it as, whatever it looks like. */
  readonly as?: string;
  /** In Node: a folder, or a container image's archive. */
  readonly sysroot?: string;
  /** In Node: reads no file but those that are named. A browser never does. */
  readonly coreOnly?: boolean;
  /** In Node: the servers to fetch from, or `env` for those of `DEBUGINFOD_URLS`. Without it nothing is fetched. */
  readonly debuginfod?: string | readonly string[];
}

export interface Value {
  readonly name?: string;
  readonly type: string;
  /** One line, for people. */
  readonly text: string;
  /** A scalar: pointers in hex, and the rest in decimal. */
  readonly value?: string;
  readonly string?: string;
  readonly variant?: string;
  /** How many elements there really are. */
  readonly length?: number;
  readonly address?: string;
  readonly unavailable?: 'optimized-out' | 'not-in-core' | 'damaged';
  readonly key?: Value;
  readonly children?: readonly Value[];
}

/** Addresses are in hex, with `0x`. A key is left out when the core does not record it. */
export interface Frame {
  readonly pc: string;
  readonly module?: string;
  readonly function?: string;
  readonly file?: string;
  readonly line?: number;
  readonly inlined?: boolean;
  readonly trust: string;
  readonly doubtful?: boolean;
  readonly variables?: readonly (Value & { readonly kind: 'argument' | 'local' })[];
  readonly [key: string]: unknown;
}

export interface Thread {
  readonly id?: number;
  readonly name?: string;
  readonly crashed: boolean;
  readonly pc?: string;
  readonly sp?: string;
  readonly registers?: Readonly<Record<string, string>>;
  readonly frames?: readonly Frame[];
  readonly [key: string]: unknown;
}

export interface Module {
  readonly path: string;
  readonly base: string;
  readonly buildId?: string;
  readonly package?: Readonly<Record<string, string>>;
  readonly files: readonly string[];
  readonly missing: readonly string[];
  readonly [key: string]: unknown;
}

/** docs/report.schema.json has every key. */
export interface Report {
  readonly schema: 1;
  readonly format: string;
  readonly os?: string;
  readonly arch: string;
  readonly endian: 'little' | 'big';
  readonly process: {
    readonly name?: string;
    readonly pid?: number;
    readonly argv?: readonly string[];
    readonly [key: string]: unknown;
  };
  readonly signal?: {
    readonly number?: number;
    readonly name?: string;
    readonly faultAddress?: string;
    readonly [key: string]: unknown;
  };
  readonly diagnosis: {
    readonly kind: string;
    readonly summary: string;
    readonly evidence: readonly string[];
    readonly [key: string]: unknown;
  };
  readonly threads: readonly Thread[];
  readonly modules: readonly Module[];
  readonly warnings: readonly { readonly code: string; readonly message: string }[];
  readonly [key: string]: unknown;
}

/** What is refused throws an `Error` whose `name` is `Refusal`, and whose message names the cause. */
export interface OpenedCore {
  /** What `coreloupe report --json` prints. Environment values are masked unless `env` is set. */
  report(options?: { readonly variables?: boolean; readonly env?: boolean }): Report;
  /** As GDB's `print`. `thread` is an id and `frame` a number of the report. They default to the blamed frame. */
  print(
    expression: string,
    options?: { readonly thread?: number; readonly frame?: number; readonly raw?: boolean; readonly env?: boolean },
  ): Value;
  /** All of the bytes, or a refusal. */
  read(address: bigint | number, length: number): Uint8Array;
  /** Lets go of its files. Any other call is refused from then on. */
  close(): void;
}

export type OpenCore = (core: Input, options?: OpenOptions) => Promise<OpenedCore>;
