import type { Slice } from '../../bytes/source';
import type { Layout } from '../../bytes/struct';
import type { Core } from '../../model/core';
import type { Cpu } from '../../model/cpu';
import type { Mapping } from '../../model/region';
import type { Section } from '../../model/section';

/** A structure of registers, and the bytes that it is read from. */
export interface Saved {
  readonly layout: Layout<unknown>;
  readonly slice: Slice;
}

export interface Task {
  /** The address of its control block, which is also its id. */
  readonly tcb: bigint;
  /** Its registers, if a note has them. */
  readonly status?: Saved;
  /** Where they lie on its stack, if the image says. */
  readonly frame?: bigint;
}

/** What an image holds, in either of its two forms. */
export interface Payload {
  readonly cpu: Cpu;
  readonly tasks: readonly Task[];
  readonly crashedTcb?: bigint;
  readonly mappings: readonly Mapping[];
  readonly sections: readonly Section[];
  /** Where it ends in the file, or would. */
  readonly end: number;
  readonly version?: number;
  readonly appSha256?: string;
  readonly cause?: Saved;
  readonly details?: string;
  readonly excerpt?: Core['excerpt'];
}

export function dumped(start: bigint, size: number, offset: number): Mapping {
  return { start, end: start + BigInt(size), offset, dumpedSize: size, permissions: 'rw-' };
}
