import { float32, float64 } from '../bytes/floats';
import { hex } from '../bytes/notation';
import { struct } from '../bytes/struct';
import type { Cpu } from '../model/cpu';
import { type Instruction, loadsAndStores } from '../model/instructions';
import { floatRegisters } from './float-registers';
import { riscvFlow } from './flow';
import { callsLike, framePointerChain, signalFrame } from './frames';
import { FLOATING, flagsSlot, floatSlot, registerNames, slot, slots } from './slots';
import { blocksAtPointer } from './thread-locals';

/** A single is kept in a double's register with all the upper bits set. */
const boxedFloat = floatSlot(8, (bits) => (bits >> 32n === 0xffffffffn ? float32(bits) : float64(bits)));

const FLOAT_NAMES = 'ft0..ft7 fs0 fs1 fa0..fa7 fs2..fs11 ft8..ft11';

const float = struct('__riscv_d_ext_state', {
  ...slots(FLOAT_NAMES, boxedFloat),
  fcsr: flagsSlot(slot(4, FLOATING), 'NX UF OF DZ NV'),
});

export const GENERAL_NAMES = 'ra sp gp tp t0..t2 fp s1 a0..a7 s2..s11 t3..t6';

const bsd = { general: struct('reg', slots('ra sp gp tp t0..t6 fp s1..s11 a0..a7 pc', slot(8))) };

/** Capstone gives a jump's distance, not its target. */
function tidy({ address, mnemonic, operands }: Instruction): string {
  if (!/^(c\.)?(b(?!set|clr|inv|ext)|j(al)?$)/.test(mnemonic)) return operands;
  return operands.replace(/(?<=^| )(-?)(0x[\da-f]+|\d+)$/, (_, sign: string, distance: string) =>
    hex(sign ? address - BigInt(distance) : address + BigInt(distance)),
  );
}

function riscv(wordSize: 4 | 8): Cpu {
  const general = struct('user_regs_struct', slots(`pc ${GENERAL_NAMES}`, slot(wordSize)));
  return {
    name: `riscv${wordSize * 8}`,
    title: `RISC-V ${wordSize * 8}`,
    pc: 'pc',
    sp: 'sp',
    framePointer: 'fp',
    frames: {
      numbered: registerNames(`zero ${GENERAL_NAMES}`),
      floats: floatRegisters([[32, FLOAT_NAMES]], 'fs0..fs11'),
      preserved: registerNames('gp tp fp s1..s11'),
      link: 'ra',
      threadPointer: 'tp',
      // jal and jalr that link ra, c.jalr, and the c.jal that only RV32 has.
      followsCall: callsLike([
        [4, 0xfff, 0x0ef],
        [4, 0x7fff, 0x00e7],
        [2, 0xf07f, 0x9002],
        ...(wordSize === 4 ? [[2, 0xe003, 0x2001] as const] : []),
      ]),
      chained: framePointerChain({ framePointer: 'fp', at: -2n }),
      signalFrames: {
        linux: [
          signalFrame({
            unit: 4,
            code: [0x08b00893, 0x00000073],
            at: wordSize === 8 ? 304 : 288,
            info: wordSize === 8 ? -304 : -288,
            mask: wordSize === 8 ? -136 : -140,
            registers: `pc ${GENERAL_NAMES}`,
          }),
        ],
      },
    },
    threadLocals: blocksAtPointer(wordSize, 'tp', 0x800n),
    systemCalls: { code: [4, 0x73], number: 'a7', arguments: registerNames('a0..a5'), result: 'a0' },
    instructions: {
      alignment: 2,
      capstone: { arch: 15, mode: 4 | (wordSize / 4) },
      tidy,
      flow: riscvFlow,
      writes: loadsAndStores(/^(c\.)?(f?s|amo)/, /jalr/),
      hidesAccess: /^(c\.)?(f?[ls]|amo|v|cbo)/,
      register: (name) => [name === 's0' ? 'fp' : name],
    },
    elf: { machines: [243], wordSize },
    saved: { linux: { general, float }, ...(wordSize === 8 && { freebsd: bsd, openbsd: bsd }) },
  };
}

export const riscv32 = riscv(4);
export const riscv64 = riscv(8);

/** As firmware is built: with no frame pointers, and a thread pointer that says nothing of the stack. */
export const bareRiscv32: Cpu = {
  ...riscv32,
  threadLocals: undefined,
  frames: { ...riscv32.frames, chained: undefined, threadPointer: undefined, returnSlotAlignment: 16n },
};
