/** The floating-point and vector state that the i386 and x86-64 share, as FSAVE, FXSAVE and XSAVE store it. */
import type { Field } from '../bytes/field';
import { float80 } from '../bytes/floats';
import { bitNames } from '../bytes/notation';
import { bits, raw, u64 } from '../bytes/scalars';
import { readUnsigned, type Slice, subSlice } from '../bytes/source';
import { type Decoder, type Layout, type Members, struct } from '../bytes/struct';
import type { Registers } from '../model/cpu';
import { flagsSlot, floatSlot, join, low, notPointer, range, registerNames, SYSTEM, slot, slots } from './slots';

const X87 = 'x87';
const SSE = 'SSE';
const AVX = 'AVX';
const AVX512 = 'AVX-512';

export const EFLAGS = 'CF - PF - AF - ZF SF TF IF DF OF - - NT - RF VM AC VIF VIP ID';

/** Only the low 16 bits of a selector's slot count, on every system. */
export function selectors(size: number): Members {
  return slots('cs ss ds es fs gs', notPointer(low(16, slot(size))));
}

const control = flagsSlot(slot(2, X87), 'IM DM ZM OM UM PM');
const status = slot(2, X87).explained((value) =>
  `${bitNames(value, 'IE DE ZE OE UE PE SF ES C0 C1 C2 - - - C3 B')} TOP=${(value >> 11n) & 7n}`.trim(),
);
const opcode = notPointer(low(11, slot(2, X87)));
const extended = floatSlot(10, float80, X87);

export const fsave = struct('fsave', {
  fctrl: control,
  fstat: status.at(4),
  ftag: notPointer(slot(2, X87)).at(8),
  fioff: slot(4, X87).at(12),
  fiseg: notPointer(slot(2, X87)),
  fop: opcode,
  fooff: slot(4, X87),
  foseg: notPointer(slot(2, X87)),
  ...Object.fromEntries(range(8).map((index) => [`st${index}`, extended.at(28 + 10 * index)])),
});

/** For kernels that leave junk where no state was saved. Bit 6 of a control word is always set, and bits 13 to 15 never. */
export const checkedFsave: Decoder = {
  name: fsave.name,
  fields(slice) {
    const control = readUnsigned(slice.bytes.subarray(0, 4), true);
    const isValid = (control & 0xe0c0n) === 0x40n && [0n, 0xffffn].includes(control >> 16n);
    const junk = {
      registerGroup: undefined,
      float: undefined,
      meaning: 'not valid',
      about: 'This is not a state that an x87 saves',
    };
    return fsave.fields(slice).map((field) => (isValid ? field : { ...field, ...junk }));
  },
};

/** @param count How many SSE registers the mode has: 8 or 16. */
export function fxsave(count: number): Decoder {
  // In 64-bit mode the selectors' slots hold the upper halves of the two pointers.
  const selector = notPointer(slot(count === 8 ? 2 : 4, X87));
  return struct('fxsave', {
    fctrl: control,
    fstat: status,
    ftw: slot(1, X87).means('One bit for each x87 register that is in use'),
    fop: opcode.at(6),
    fioff: slot(4, X87),
    fiseg: selector,
    fooff: slot(4, X87).at(16),
    foseg: selector,
    mxcsr: flagsSlot(slot(4, SSE), 'IE DE ZE OE UE PE DAZ IM DM ZM OM UM PM - - FZ').at(24),
    mxcsr_mask: bits(4).means('The bits of mxcsr that this CPU has'),
    ...Object.fromEntries(range(8).map((index) => [`st${index}`, extended.at(32 + 16 * index)])),
    ...Object.fromEntries(range(count).map((index) => [`xmm${index}`, slot(16, SSE).at(160 + 16 * index)])),
  });
}

const componentSet = u64.explained((value) =>
  bitNames(value, 'x87 SSE AVX BNDREGS BNDCSR opmask ZMM_Hi256 Hi16_ZMM PT PKRU - - - - - - - TILECFG TILEDATA APX'),
);

const xsaveHeader = struct('xsave_header', {
  xcr0: componentSet.means('The state that the system saves').at(464),
  xstate_bv: componentSet.means('The state that is in use; the rest is all zeros').at(512),
  xcomp_bv: u64,
  reserved: raw(48),
});

/** AMD leaves no room for the two MPX components, which moves all that follow them. */
const AMD_SHIFT = 256;
const AMD_SIZES = new Set([2432, 2440]);

/** `offset` is from the start of a standard XSAVE area. `size` is the room that it takes in a compacted one. */
function components(count: number): { bit: bigint; offset: number; size: number; layout?: Layout<unknown> }[] {
  const last = count - 1;
  return [
    { bit: 2n, offset: 576, size: 256, layout: struct('YMM_Hi128', slots(`ymm0h..ymm${last}h`, slot(16, AVX))) },
    { bit: 3n, offset: 960, size: 64 },
    { bit: 4n, offset: 1024, size: 64 },
    { bit: 5n, offset: 1088, size: 64, layout: struct('opmask', slots('k0..k7', notPointer(slot(8, AVX512)))) },
    { bit: 6n, offset: 1152, size: 512, layout: struct('ZMM_Hi256', slots(`zmm0h..zmm${last}h`, slot(32, AVX512))) },
    {
      bit: 7n,
      offset: 1664,
      size: 1024,
      layout: struct('Hi16_ZMM', count === 8 ? {} : slots('zmm16..zmm31', slot(64, AVX512))),
    },
    { bit: 8n, offset: 0, size: 128 },
    { bit: 9n, offset: 2688, size: 8, layout: struct('PKRU', { pkru: notPointer(slot(4, SYSTEM)) }) },
  ];
}

function componentField(layout: Layout<unknown> | undefined, part: Slice, isInUse: boolean): Field | [] {
  // XSAVE does not write a component that is unused, so its bytes can be stale.
  const unused = isInUse ? {} : { value: 0n, about: 'Not in use, so zero whatever its bytes' };
  const children = layout?.fields(part).map((field) => ({ ...field, ...unused })) ?? [];
  return layout && children.length > 0
    ? { name: layout.name, offset: part.offset, size: layout.size(part.abi), children }
    : [];
}

const has = (set: bigint, bit: bigint): boolean => ((set >> bit) & 1n) === 1n;

export function xsave(count: number): Decoder {
  const [legacy, all] = [fxsave(count), components(count)];
  function fields(slice: Slice): Field[] {
    const { xcr0 = 0n, xstate_bv: inUse = 0n } = xsaveHeader.readPart(slice);
    const shift = AMD_SIZES.has(slice.bytes.length) ? AMD_SHIFT : 0;
    const saved = all
      .filter(({ bit }) => has(xcr0, bit))
      .flatMap(({ bit, offset, layout }) =>
        componentField(layout, subSlice(slice, bit > 2n ? offset - shift : offset), has(inUse, bit)),
      );
    return [...legacy.fields(slice), ...xsaveHeader.fields(slice), ...saved];
  }
  return { name: 'xsave', fields };
}

const LEGACY_SIZE = 512;
const tailHeader = struct('xsave_header', { xstate_bv: componentSet, xcomp_bv: u64, reserved: raw(48) });
const shadowStack = {
  bit: 11n,
  offset: 0,
  size: 16,
  layout: struct('CET_U', { u_cet: notPointer(slot(8, SYSTEM)), pl3_ssp: slot(8, SYSTEM) }),
};

/** An XSAVE area from its header on, compacted or not, as Windows keeps it. */
export function xsaveTail(count: number): Decoder {
  function fields(slice: Slice): Field[] {
    const { xstate_bv: inUse = 0n, xcomp_bv: compacted = 0n } = tailHeader.readPart(slice);
    let next = tailHeader.size(slice.abi);
    const saved = [...components(count), shadowStack].flatMap(({ bit, offset, size, layout }) => {
      if (compacted === 0n)
        return has(inUse, bit) && offset > 0 ? componentField(layout, subSlice(slice, offset - LEGACY_SIZE), true) : [];
      if (!has(compacted, bit)) return [];
      next += size;
      return componentField(layout, subSlice(slice, next - size), has(inUse, bit));
    });
    return [...tailHeader.fields(slice), ...saved];
  }
  return { name: 'xsave', fields };
}

/** FXSAVE keeps one bit for each register. GDB shows FSAVE's two: valid, zero, special or empty. */
function expandTagWord(registers: Registers): void {
  const abridged = registers.get('ftw');
  if (!abridged) return;
  const top = Number(((registers.get('fstat')?.value ?? 0n) >> 11n) & 7n);
  const value = range(8).reduce((word, physical) => {
    const content = registers.get(`st${(physical - top + 8) % 8}`)?.value ?? 0n;
    const exponent = (content >> 64n) & 0x7fffn;
    const isNormal = exponent !== 0n && exponent !== 0x7fffn && ((content >> 63n) & 1n) === 1n;
    const kind = isNormal ? 0n : BigInt.asUintN(79, content) === 0n ? 1n : 2n;
    return word | (((abridged.value >> BigInt(physical)) & 1n ? kind : 3n) << BigInt(2 * physical));
  }, 0n);
  registers.delete('ftw');
  registers.set('ftag', { ...abridged, name: 'ftag', value, meaning: '' });
}

export function deriveX86(registers: Registers): void {
  expandTagWord(registers);
  for (const index of range(16)) {
    join(registers, `ymm${index}`, AVX, [`ymm${index}h`, `xmm${index}`]);
    join(registers, `zmm${index}`, AVX512, [`zmm${index}h`, `ymm${index}`]);
    registers.delete(`ymm${index}h`);
    registers.delete(`zmm${index}h`);
  }
  // Moves these behind zmm0 to zmm15, which were added last.
  for (const name of LATE_AVX512) {
    const register = registers.get(name);
    if (register && registers.delete(name)) registers.set(name, register);
  }
}

const LATE_AVX512 = registerNames('zmm16..zmm31 k0..k7');
