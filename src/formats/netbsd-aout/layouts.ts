import { type Field, FieldType } from '../../bytes/field';
import { chars, sized, u16, u32, word } from '../../bytes/scalars';
import type { Slice } from '../../bytes/source';
import { struct } from '../../bytes/struct';
import { netbsd } from '../../os/netbsd';
import { signalField } from '../../os/system';
import { MACHINES } from './machines';

export const COREMAGIC = 0o507;
export const CORESEGMAGIC = 0o510;
export const CORE_CPU = 1;
export const CORE_STACK = 4;
export const SEGMENT_NAMES: Readonly<Partial<Record<number, string>>> = {
  1: 'CORE_CPU',
  2: 'CORE_DATA',
  4: 'CORE_STACK',
};

export function splitMidmag(midmag: number): { magic: number; id: number; flag: number } {
  return { magic: midmag & 0xffff, id: (midmag >>> 16) & 0x3ff, flag: midmag >>> 26 };
}

function midmagParts(midmag: number, { offset }: Slice): Field[] {
  const { magic, id, flag } = splitMidmag(midmag);
  const magicName = magic === COREMAGIC ? 'COREMAGIC' : magic === CORESEGMAGIC ? 'CORESEGMAGIC' : 'not a magic number';
  return [
    {
      name: 'CORE_GETFLAG',
      offset,
      size: 1,
      value: BigInt(flag),
      meaning: SEGMENT_NAMES[flag] ?? 'no flag',
      about: "The segment's type",
    },
    {
      name: 'CORE_GETMID',
      offset,
      size: 2,
      value: BigInt(id),
      decimal: true,
      meaning: MACHINES[id]?.title,
      about: 'The machine id',
    },
    { name: 'CORE_GETMAGIC', offset: offset + 2, size: 2, value: BigInt(magic), meaning: magicName },
  ];
}

/** Big-endian on every machine. */
const c_midmag = new FieldType({ ...u32.codec, read: (view, at) => view.getUint32(at) })
  .hex()
  .described((midmag, slice) => ({ about: 'Flag, machine id and magic number', children: midmagParts(midmag, slice) }));

export const coreHeader = struct('core', {
  c_midmag,
  c_hdrsize: u16.means('Size of this header'),
  c_seghdrsize: u16.means('Size of a segment header'),
  c_nseg: u32.means('Number of segments'),
  // The kernel leaves the 17th byte as it found it.
  c_name: new FieldType({ ...chars(16).codec, size: () => 17 }).means("The program's name"),
  c_signo: signalField(netbsd, u32),
  c_ucode: word.means('Signal code; its meaning depends on the machine and the system'),
  c_cpusize: sized(word.decimal(), 'Size of the CPU segment'),
  c_tsize: sized(word, 'Size of the text, which is not dumped'),
  c_dsize: sized(word, 'Size of the data and bss'),
  c_ssize: sized(word, 'Size of the stack'),
});

export function segmentHeaderFor(flag: number): typeof memorySegment {
  return flag === CORE_CPU ? cpuSegment : memorySegment;
}

const c_size = sized(word, 'Size of the segment, without this header');
const memorySegment = struct('coreseg', { c_midmag, c_addr: word.address('Where it lay in memory'), c_size });
const cpuSegment = struct('coreseg', { c_midmag, c_addr: word.means('Means nothing in a CPU segment'), c_size });
