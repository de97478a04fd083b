import { ia64Float } from '../../arch/ia64';
import { FLOATING, floatSlot, notPointer, SYSTEM, slot, slots } from '../../arch/slots';
import type { Field } from '../../bytes/field';
import { raw, rawField, u32, u64 } from '../../bytes/scalars';
import { type Slice, subSlice } from '../../bytes/source';
import { struct } from '../../bytes/struct';
import { decodeText } from '../../bytes/text';

const pointers = slots('iipa ifa bsp bspstore', slot(8, SYSTEM));

export const context = struct('__context', {
  ...slots('psr ip iipa isr ifa iim cfm rsc bsp bspstore rnat pfs unat pr ccv lc ec nat', notPointer(slot(8, SYSTEM)), {
    ...pointers,
    ip: slot(8),
  }),
  fpsr: notPointer(slot(8, FLOATING)),
  gr: struct('gr', slots('r0..r31', slot(8))).means('r32 and up are in the backing store, whose place is not known'),
  br: struct('br', slots('b0..b7', slot(8))),
  fr: struct('fr', slots('f0..f127', floatSlot(16, ia64Float))).at(480),
  ia32: raw(64).means('Probably the IA-32 registers'),
  excp_type: u32.means('Probably the type of the exception'),
  stacked: u64.address('Probably where the stacked registers were saved').at(2600),
  stacked_size: u64,
});

export const IFA_OFFSET = 32;

const UNKNOWN_LAYOUT =
  'Each entry has ldinfo_vaddr, ldinfo_size, core_offset, ldinfo_flags and ldinfo_pathname, but their order and sizes are unknown';

/** The loader region, raw, and the paths that can be seen in it. */
export function coreldFields(region: Slice): Field[] {
  const latin1 = Array.from(region.bytes, (byte) => String.fromCharCode(byte)).join('');
  const paths = [...latin1.matchAll(/[\w./][\w./+@-]{3,}(?=\0)/g)].map(({ index, 0: { length } }): Field => {
    const { bytes, offset } = subSlice(region, index, length);
    return {
      name: 'ldinfo_pathname',
      offset,
      size: length,
      value: `"${decodeText(bytes)}"`,
      about: 'Probably: text found in the region',
    };
  });
  return [rawField('coreld_info', region, UNKNOWN_LAYOUT), ...paths];
}
