/** The manual's core_dump, of AIX 3 to 4.2. It has no magic number, and no addresses: those are BFD's. */
import { ppc } from '../../arch/ppc';
import { utcTime } from '../../bytes/notation';
import { Refusal } from '../../bytes/refusal';
import { chars, sized, u16, u32 } from '../../bytes/scalars';
import { contains } from '../../bytes/sorted';
import { type ByteSource, sliceOf, subSlice } from '../../bytes/source';
import { struct } from '../../bytes/struct';
import { baseName, printable } from '../../bytes/text';
import type { Core } from '../../model/core';
import { structSection } from '../../model/section';
import { Warnings } from '../../model/warnings';
import { type Verdict, verdictOf } from '../format';
import { assemble, threadOf } from './assemble';
import { BIG_ENDIAN_32 as ABI } from './dumpx';
import { hasFlag, oldEnd, oldStart } from './header';
import { readEntry, readLoaderList } from './loader';
import {
  aixRegion,
  type Context,
  fdsinfox,
  mappedRegions,
  openFilesFact,
  readTable,
  sectionsOfTable,
  vmInfo,
} from './tables';
import { mstsave } from './threads';

const USER_OFFSET = 608;
const DESCRIPTORS_OFFSET = 2472;
const MAX_DESCRIPTORS = 2000;
const HEADER_SIZE = 18496;
const MST_OFFSET = 16;
const MST_SIZE = 592;

const user = struct('user', {
  U_comm: chars(33)
    .means("The program's name")
    .at(1724 - USER_OFFSET),
  U_start: u32
    .explained(utcTime)
    .means('When it started')
    .at(1848 - USER_OFFSET),
  U_tsize: sized(u32, 'Size of the text').at(2020 - USER_OFFSET),
  U_dsize: sized(u32, 'Size of the data').at(2148 - USER_OFFSET),
  U_maxofile: u16.means('Number of file descriptors').at(2464 - USER_OFFSET),
});

const version4 = struct('core_dump', {
  ...oldStart,
  c_mst: mstsave.means("The faulting thread's state"),
  c_u: user.means('The user structure').at(USER_OFFSET),
  ...oldEnd,
});
const version3 = struct('core_dump', {
  ...oldStart,
  c_u: mstsave.means('The user structure, which probably begins with the registers'),
});

export function recogniseOldDump(source: ByteSource): Verdict {
  const {
    c_signo = 0,
    c_flag,
    c_entries = 0,
    c_tab = 0,
    c_stack = 0,
  } = version3.readPart(sliceOf(source, 0, MST_OFFSET, ABI));
  const isFlagged =
    c_signo > 0 && c_signo < 64 && c_entries > 0 && hasFlag(c_flag, 'UBLOCK_VALID') && hasFlag(c_flag, 'LE_VALID');
  // Cut off before its loader table, it can still be told by that table beginning exactly where the header ends.
  if (isFlagged && c_tab === HEADER_SIZE && c_tab < c_stack && source.size < c_tab + 1024) return { closeness: 1 };
  const isPlaced =
    isFlagged &&
    c_tab >= (hasFlag(c_flag, 'CORE_VERSION_1') ? HEADER_SIZE : MST_OFFSET + MST_SIZE) &&
    c_tab < c_stack &&
    c_tab < source.size;
  const first = isPlaced ? readEntry(sliceOf(source, c_tab, 1024, ABI)) : undefined;
  return verdictOf([
    [isFlagged, 'its signal, flags and module count do not fit'],
    [isPlaced, 'c_tab does not lie between the header and the stack'],
    [
      first !== undefined && printable(first.file) === first.file && !first.file.includes('\\x'),
      'its first ld_info has no readable name',
    ],
    [
      first !== undefined && first.next < 4096 && first.module.start >> 28n === 1n,
      "its first ld_info does not describe a program's text",
    ],
  ]);
}

export function parseOldDump(source: ByteSource, fileName: string): Core {
  const head = sliceOf(source, 0, HEADER_SIZE, ABI);
  const common = version3.readPart(head);
  const { c_flag, c_tab, c_stack, c_size } = common;
  if (c_tab === undefined || c_stack === undefined || c_size === undefined)
    throw new Refusal('This file is too short to hold the header of an AIX core.');
  const context: Context = { source, abi: ABI, warnings: new Warnings() };
  const isVersion4 = hasFlag(c_flag, 'CORE_VERSION_1');
  const header = isVersion4 ? version4.readPart(head) : {};
  const loader = readLoaderList(context, c_tab, Math.max(c_stack, c_tab + 1));

  const stack = aixRegion(
    { kind: 'stack', label: 'stack' },
    (isVersion4 ? 0x2ff23000 : 0x2ff80000) - c_size,
    c_size,
    c_stack,
  );
  const dataAddress = hasFlag(c_flag, 'CORE_BIGDATA') ? 0x30000000 : 0x20000000;
  const afterStack = c_stack + c_size;
  const [dataSize, dataOffset] = isVersion4
    ? [header.c_datasize, header.c_data]
    : [hasFlag(c_flag, 'FULL_CORE') ? Math.max(0, source.size - afterStack) : 0, afterStack];

  const others = readTable(context, 'mstsave', header.c_msts ?? 0, header.c_nmsts ?? 0, MST_SIZE);
  const mapped = readTable(context, 'vm_info', header.c_vmm ?? 0, header.c_vmregions ?? 0, 12);
  const descriptors = readTable(
    context,
    'descriptor',
    DESCRIPTORS_OFFSET,
    Math.min(header.c_u?.U_maxofile ?? 0, MAX_DESCRIPTORS),
    8,
  );
  const saved = subSlice(head, MST_OFFSET, MST_SIZE);
  const threads = [saved, ...others.entries].map((entry, index) =>
    threadOf(context, ppc, undefined, index === 0, () => mstsave.fields(entry)),
  );
  const hasStack = contains(stack, threads[0]?.sp ?? 0n);
  if (!hasStack) {
    const consequence = isVersion4
      ? 'This format does not record that address, so it may be wrong'
      : 'The registers of AIX 3 were not found';
    context.warnings.add('inferred-layout', `r1 does not point into the stack at its usual address. ${consequence}.`);
  }

  const { curid, o_vaddr } = isVersion4 || hasStack ? mstsave.readPart(saved) : {};
  const started = header.c_u?.U_start ? utcTime(header.c_u.U_start) : undefined;
  const facts = [
    ...(curid ? [{ name: 'probable pid', value: String(curid), meaning: 'curid of the faulting thread' }] : []),
    ...(started ? [{ name: 'started', value: started }] : []),
    ...openFilesFact(descriptors, fdsinfox),
  ];
  return assemble(
    context,
    {
      format: { name: 'aix', title: 'core_dump' },
      cpu: ppc,
      header: common,
      headerSize: isVersion4 ? HEADER_SIZE : c_tab,
      process: { name: header.c_u?.U_comm ?? (loader[0] && baseName(loader[0].file)), facts },
      threads: isVersion4 || hasStack ? threads : [],
      faultAddress: o_vaddr === undefined ? undefined : BigInt(o_vaddr),
      stack,
      regions: [
        aixRegion({ kind: 'data', label: 'data' }, dataAddress, dataSize, dataOffset),
        ...mappedRegions(mapped, vmInfo),
      ],
      loader,
      sections: [
        structSection('Core header', isVersion4 ? version4 : version3, source, 0, ABI),
        ...sectionsOfTable(context, descriptors, fdsinfox, 'File descriptors'),
        ...sectionsOfTable(context, others, mstsave, 'Other threads'),
        ...sectionsOfTable(context, mapped, vmInfo, 'Mapped regions'),
      ],
      caveats: isVersion4
        ? []
        : ['This is from AIX 3, where the place of the registers and the size of the data are inferred.'],
    },
    fileName,
  );
}
