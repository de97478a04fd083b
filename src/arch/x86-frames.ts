import { viewOf } from '../bytes/scalars';
import type { FloatRegister, FrameRules, Walk } from '../model/frames';
import { floatRegisters } from './float-registers';
import { framePointerChain, signalFrame } from './frames';
import { registerNames } from './slots';

const [CALL_RELATIVE, JUMP_RELATIVE, JUMP_SHORT, GROUP_5] = [0xe8, 0xe9, 0xeb, 0xff];

/** Of an instruction with an opcode, a ModRM byte, and the SIB byte and displacement that it asks for. */
function lengthWith(modrm: number, sib: number): number {
  const [mod, rm] = [modrm >> 6, modrm & 7];
  if (mod === 3) return 2;
  const displacement = mod === 1 ? 1 : mod === 2 || (rm === 4 ? sib & 7 : rm) === 5 ? 4 : 0;
  return 2 + Number(rm === 4) + displacement;
}

function callTarget(walk: Walk, address: bigint): bigint | undefined {
  const distance = walk.code(address - 5n, 1) === CALL_RELATIVE ? walk.code(address - 4n, 4) : undefined;
  return distance === undefined ? undefined : address + BigInt(distance | 0);
}

function jumpTarget(code: Uint8Array, at: number): number | undefined {
  const [first = 0, second = 0] = [code[at], code[at + 1]];
  if (first === JUMP_SHORT || first >> 4 === 7) return at + 2 + ((second << 24) >> 24);
  const length = first === JUMP_RELATIVE ? 5 : first === 0x0f && second >> 4 === 8 ? 6 : undefined;
  return length && at + length <= code.length ? at + length + viewOf(code).getInt32(at + length - 4, true) : undefined;
}

function followsCall(walk: Walk, address: bigint): boolean | undefined {
  const back = (distance: number): number | undefined => walk.code(address - BigInt(distance), 1);
  if (back(1) === undefined) return undefined;
  const isIndirectCall = (length: number): boolean => {
    const modrm = back(length - 1) ?? 0;
    return back(length) === GROUP_5 && ((modrm >> 3) & 7) === 2 && lengthWith(modrm, back(length - 2) ?? 0) === length;
  };
  const target = callTarget(walk, address);
  return (target !== undefined && walk.mayBeCode(target)) || [2, 3, 4, 6, 7].some(isIndirectCall);
}

const USER_CODE_SEGMENT = 0x33n;
/** The kernel puts the floating-point state right above the rest of a signal frame. */
const MAX_FRAME_SIZE = 1024n;

const linux64 = signalFrame({
  unit: 1,
  code: [0x48, 0xc7, 0xc0, 0x0f, 0, 0, 0, 0x0f, 0x05],
  at: 40,
  info: 264,
  mask: 168,
  registers: 'r8..r15 rdi rsi rbp rbx rdx rax rcx rsp rip eflags - err trapno - cr2',
  check(walk, start) {
    const toFloats = (walk.word(start + 184n) ?? 0n) - start;
    return walk.word(start + 144n, 2) === USER_CODE_SEGMENT && toFloats > 0n && toFloats < MAX_FRAME_SIZE;
  },
});

const SAVED_32 = {
  unit: 1,
  mask: 80,
  registers: '- - - - edi esi ebp esp ebx edx ecx eax trapno err eip - eflags - - - - cr2',
};

const X87 = { widensFloats: true };
const sse = (_: number, name: string) => ({
  within: { names: ['z', 'y'].map((letter) => letter + name.slice(1)), size: 16 },
});

/** The saved context points at an image as `fxsave` writes it. */
function inFxsave(offset: number, size: number): FloatRegister['inSignalFrame'] {
  return (walk, sp) => {
    const image = walk.word(sp + 224n) ?? 0n;
    return image > sp && image - sp < MAX_FRAME_SIZE ? { address: image + BigInt(offset), size } : undefined;
  };
}

export const x86_64Frames: FrameRules = {
  numbered: registerNames('rax rdx rcx rbx rsi rdi rbp rsp r8..r15 rip'),
  floats: floatRegisters([
    [17, 'xmm0..xmm15', (at, name) => ({ ...sse(at, name), inSignalFrame: inFxsave(160 + 16 * at, 16) })],
    [33, 'st0..st7', (at) => ({ ...X87, inSignalFrame: inFxsave(32 + 16 * at, 10) })],
    [67, 'xmm16..xmm31', sse],
    [118, 'k0..k7'],
  ]),
  preserved: registerNames('rbx rbp r12..r15'),
  wordSize: 8,
  callAlignment: 16n,
  threadPointer: 'fs_base',
  followsCall,
  callTarget,
  jumpTarget,
  chained: framePointerChain({ framePointer: 'rbp' }),
  signalFrames: { linux: [linux64] },
};

export const i386Frames: FrameRules = {
  numbered: registerNames('eax ecx edx ebx esp ebp esi edi eip'),
  floats: floatRegisters([
    [11, 'st0..st7', X87],
    [21, 'xmm0..xmm7', sse],
    [93, 'k0..k7'],
  ]),
  preserved: registerNames('ebx ebp esi edi'),
  followsCall,
  callTarget,
  jumpTarget,
  chained: framePointerChain({ framePointer: 'ebp' }),
  signalFrames: {
    linux: [
      signalFrame({ ...SAVED_32, code: [0x58, 0xb8, 0x77, 0, 0, 0, 0xcd, 0x80], at: 4 }),
      signalFrame({ ...SAVED_32, code: [0xb8, 0xad, 0, 0, 0, 0xcd, 0x80], at: 160, info: -148 }),
    ],
  },
};
