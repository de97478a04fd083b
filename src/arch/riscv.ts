import { float32, float64 } from '../bytes/floats';
import { struct } from '../bytes/struct';
import type { Cpu } from '../model/cpu';
import { FLOATING, flagsSlot, floatSlot, slot, slots } from './slots';

/** A single is kept in a double's register with all the upper bits set. */
const boxedFloat = floatSlot(8, (bits) => (bits >> 32n === 0xffffffffn ? float32(bits) : float64(bits)));

const float = struct('__riscv_d_ext_state', {
  ...slots('ft0..ft7 fs0 fs1 fa0..fa7 fs2..fs11 ft8..ft11', boxedFloat),
  fcsr: flagsSlot(slot(4, FLOATING), 'NX UF OF DZ NV'),
});

function riscv(wordSize: 4 | 8): Cpu {
  const general = struct(
    'user_regs_struct',
    slots('pc ra sp gp tp t0..t2 fp s1 a0..a7 s2..s11 t3..t6', slot(wordSize)),
  );
  return {
    name: `riscv${wordSize * 8}`,
    title: `RISC-V ${wordSize * 8}`,
    pc: 'pc',
    sp: 'sp',
    framePointer: 'fp',
    elf: { machines: [243], wordSize },
    saved: { linux: { general, float } },
  };
}

export const riscv32 = riscv(4);
export const riscv64 = riscv(8);
