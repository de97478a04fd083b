import { bitNames } from '../bytes/notation';
import { raw, u32 } from '../bytes/scalars';
import { struct } from '../bytes/struct';
import type { Cpu, Registers } from '../model/cpu';
import { NT_ARM_TLS, NT_ARM_VFP } from './set-numbers';
import { addFloat, double, drop, FLOATING, join, notPointer, range, SYSTEM, slot, slots } from './slots';

const general = {
  ...slots('r0..r12 sp lr pc', slot(4)),
  cpsr: slot(4).explained((value) => `${bitNames(value, 'Q V C Z N', 27)} ${value & 0x20n ? 'Thumb' : 'ARM'}`.trim()),
};

const vfp = struct('user_vfp', {
  ...slots('d0..d31', double),
  fpscr: slot(4, FLOATING).explained((value) =>
    `${bitNames(value, 'V C Z N', 28)} ${bitNames(value, 'IOC DZC OFC UFC IXC - - IDC')}`.trim(),
  ),
});

/** The kernel writes this for every process, although only programs of the old ABI use it. */
const fpa = struct('user_fp', {
  ...slots('f0..f7', raw(12).means('A register of the FPA emulator')),
  fpsr: u32.hex(),
  fpcr: u32.hex(),
  ftype: raw(8),
  init_flag: u32,
});

const HWCAP_NEON = 1n << 12n;
const HWCAP_VFP3 = 1n << 13n;
const HWCAP_VFP3_D16 = 1n << 14n;

function derive(registers: Registers, hwcap = HWCAP_NEON): void {
  for (const index of range(32)) {
    addFloat(registers, `s${index}`, registers.get(`d${index >> 1}`), 4, index % 2 ? 32n : 0n);
  }
  // The note always has room for 32 doubles, whether or not the CPU does.
  if (hwcap & HWCAP_NEON) {
    for (const index of range(16)) join(registers, `q${index}`, 'NEON', [`d${2 * index + 1}`, `d${2 * index}`]);
  } else if (!(hwcap & HWCAP_VFP3) || hwcap & HWCAP_VFP3_D16) {
    drop(registers, 'd16..d31');
  }
}

export const arm: Cpu = {
  name: 'arm',
  title: 'ARM',
  pc: 'pc',
  sp: 'sp',
  derive,
  elf: { machines: [40], wordSize: 4 },
  saved: {
    linux: {
      general: struct('pt_regs', { ...general, orig_r0: notPointer(slot(4, SYSTEM)) }),
      float: fpa,
      extra: { [NT_ARM_VFP]: vfp, [NT_ARM_TLS]: struct('tls', { tpidruro: slot(4, SYSTEM) }) },
    },
    netbsd: { general: struct('reg', general) },
  },
};
