import { contains } from '../bytes/sorted';
import { readUnsigned } from '../bytes/source';
import { binaryAt, type Core, codeSpaceOf, moduleAt, type Thread } from '../model/core';
import { asAddress, type Cpu, frameAddress } from '../model/cpu';
import type { FrameState, Walk } from '../model/frames';
import { stackExtent } from '../model/stack-extent';

export interface Frame extends FrameState {
  /** The path of the module, or the name of the binary, that holds pc. */
  readonly module?: string;
  readonly function?: string;
  /** From the function's start. */
  readonly offset?: bigint;
  readonly arguments?: readonly bigint[];
}

/** Where a core does not describe all memory, code may lie anywhere else but in the first page. */
const FIRST_PAGE_END = 4096n;

function isKnownCode(core: Core, address: bigint): boolean {
  const region = codeSpaceOf(core).regionAt(address);
  return (
    binaryAt(core, address) !== undefined ||
    region?.kind === 'code' ||
    (region?.permissions?.[2] === 'x' && region.kind !== 'stack')
  );
}

function mayBeCode(core: Core, address: bigint): boolean {
  return (
    isKnownCode(core, address) ||
    (!core.hasCompleteMap && address >= FIRST_PAGE_END && !codeSpaceOf(core).regionAt(address))
  );
}

function walkOf(core: Core, thread: Thread): Walk {
  const { wordSize, littleEndian } = core.abi;
  const stack = stackExtent(core, thread);
  const registers = thread.general();
  return {
    os: core.os?.name,
    wordSize: BigInt(wordSize),
    register(name) {
      const value = registers.find((register) => register.name === name)?.value;
      return value === undefined ? undefined : asAddress(core.cpu, wordSize, value);
    },
    stackWord: (address) => (contains(stack, address) ? core.memory.word(address) : undefined),
    codeWord(address) {
      const bytes = binaryAt(core, address)?.readCode(address, wordSize);
      return bytes?.length === wordSize ? readUnsigned(bytes, littleEndian) : codeSpaceOf(core).word(address);
    },
    mayBeCode: (address) => mayBeCode(core, address),
    functionAt: (address) => binaryAt(core, address)?.functionAt(address),
    functionStart(address) {
      const named = binaryAt(core, address)?.codeName(address);
      return named && address - named.offset;
    },
  };
}

type Naming = Pick<Frame, 'module' | 'function' | 'offset'> & { readonly isCode: boolean };

/** A return address can lie just past the function that made the call, so it is looked up one byte `back`. */
function namingOf(core: Core, pc: bigint, back: bigint): Naming {
  const binary = binaryAt(core, pc - back);
  const symbol = binary?.codeName(pc - back);
  const module = moduleAt(core.modules, pc - back)?.path ?? binary?.name;
  return {
    module,
    function: symbol?.name,
    offset: symbol && symbol.offset + back,
    isCode: isKnownCode(core, pc - back),
  };
}

function named(core: Core, walk: Walk, states: readonly FrameState[]): Frame[] {
  // A stack overflow repeats a few return addresses a hundred thousand times.
  const known = new Map<bigint, Naming>();
  return states.map((state) => {
    const { pc, sp, fp, trust } = state;
    const isReturn = trust !== 'context' && trust !== 'signal-frame';
    const naming = (isReturn && known.get(pc)) || namingOf(core, pc, isReturn ? 1n : 0n);
    if (isReturn) known.set(pc, naming);
    const { module, function: name, offset, isCode } = naming;
    const isDoubtful = state.isDoubtful || (isReturn && !isCode) || undefined;
    return {
      pc,
      sp,
      fp,
      trust,
      isDoubtful,
      module,
      function: name,
      offset,
      arguments: core.cpu.frames?.argumentsOf?.(walk, state),
    };
  });
}

/** A thread's frames, innermost first. */
export function backtrace(core: Core, thread: Thread): Frame[] {
  const { pc } = thread;
  const sp = frameAddress(core.cpu, thread);
  if (pc === undefined || sp === undefined) return [];
  const walk = walkOf(core, thread);
  const { framePointer, frames } = core.cpu;
  const innermost: FrameState = {
    pc,
    sp,
    fp: framePointer ? walk.register(framePointer) : undefined,
    trust: 'context',
  };
  return named(core, walk, [innermost, ...(frames?.callers(walk, innermost) ?? [])]);
}

/** What a backtrace on this CPU cannot show. */
export function walkLimit({ frames, title }: Cpu): string {
  return frames?.limit ?? `On ${title}, callers cannot be found without unwind tables, which are not read.`;
}
