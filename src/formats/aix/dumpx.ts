/** core_dumpx and core_dumpxx on POWER. */
import { ppc, ppc64 } from '../../arch/ppc';
import type { Field } from '../../bytes/field';

import { type Abi, type ByteSource, type Slice, sliceOf, subSlice } from '../../bytes/source';
import { type Layout, struct } from '../../bytes/struct';
import type { Core, Fact } from '../../model/core';
import { type Section, structSection } from '../../model/section';
import { Warnings } from '../../model/warnings';
import { assemble, threadOf } from './assemble';
import { CORE_DUMPX_VERSION, type Header, POWER_HEADER_SIZE, powerMembers, readHeader } from './header';
import { readLoaderList } from './loader';
import {
  aixRegion,
  type Context,
  fdsinfox,
  mappedRegions,
  openFilesFact,
  readTable,
  sectionsOfTable,
  segregion,
  sharedRegions,
  vmInfox,
  wideFdsinfox,
} from './tables';
import {
  context64,
  mstsave,
  type ProcessInfo,
  procentry64,
  processOf,
  procsinfo64,
  type ThreadInfo,
  thrdentry64,
  thrdsinfo64,
  vectorContext,
  vsxHalves,
} from './threads';

export const BIG_ENDIAN_32: Abi = { littleEndian: false, wordSize: 4, maxAlign: 8 };
const BIG_ENDIAN_64: Abi = { ...BIG_ENDIAN_32, wordSize: 8 };
const MAX_HEADER_SIZE = 8192;

interface Variant {
  readonly name: string;
  readonly thread: Layout<ThreadInfo>;
  readonly contextOffset: number;
  readonly stride: number;
  readonly process: Layout<ProcessInfo>;
}

const DUMPX: Variant = {
  name: 'core_dumpx',
  thread: thrdsinfo64,
  contextOffset: 200,
  stride: 792,
  process: procsinfo64,
};
const SHORT: Variant = {
  name: 'core_dumpxx',
  thread: thrdentry64,
  contextOffset: 424,
  stride: 1000,
  process: procentry64,
};
const LONG: Variant = { ...SHORT, contextOffset: 512, stride: 1088 };

function processIn(head: Slice, variant: Variant): ProcessInfo {
  return variant.process.readPart(subSlice(head, POWER_HEADER_SIZE + variant.stride));
}

/** The two forms of core_dumpxx share a version. The pid is there twice, and failing that r1 should be in the stack. */
function variantOf(head: Slice, header: Header): Variant {
  if (header.c_version === CORE_DUMPX_VERSION) return DUMPX;
  const { ti_pid } = thrdentry64.readPart(subSlice(head, POWER_HEADER_SIZE));
  function holdsSp({ contextOffset }: Variant): boolean {
    const sp = context64.fields(subSlice(head, POWER_HEADER_SIZE + contextOffset))[0]?.children?.[1]?.value;
    return typeof sp === 'bigint' && sp >= header.c_stackorg && sp < header.c_stackorg + header.c_size;
  }
  return (
    [SHORT, LONG].find((variant) => ti_pid && processIn(head, variant).pi_pid === ti_pid) ??
    [SHORT, LONG].find(holdsSp) ??
    SHORT
  );
}

/** Vector registers, by thread id. */
function readVectors(
  context: Context,
  start: bigint,
  count: number,
): { byThread: Map<number, () => Field[]>; sections: Section[] } {
  const stated = Number(vectorContext.readPart(sliceOf(context.source, Number(start), 16, context.abi)).size ?? 0n);
  const size = stated > 576 && stated < 65536 ? stated : 576;
  const table = readTable(context, 'extctx', start, start > 0n ? count : 0, size);
  const fieldsOf = (entry: Slice) => (): Field[] => [...vectorContext.fields(entry), ...vsxHalves.fields(entry)];
  return {
    byThread: new Map(table.entries.map((entry) => [Number(vectorContext.readPart(entry).tid), fieldsOf(entry)])),
    sections: sectionsOfTable(context, table, vectorContext, 'Vector registers'),
  };
}

/** Whether an entry has 8 bytes or 16 is not documented, so the table's span tells. */
function readDescriptors(
  context: Context,
  { c_fdsinfox, c_loader }: Header,
  count = 0,
): { sections: Section[]; facts: Fact[] } {
  const size = c_fdsinfox > 0n && count > 0 ? Math.floor(Number(c_loader - c_fdsinfox) / count) : 0;
  const layout = size >= 16 ? wideFdsinfox : fdsinfox;
  const table = readTable(context, 'fdsinfox', c_fdsinfox, size >= 8 ? count : 0, layout.size(context.abi));
  return { sections: sectionsOfTable(context, table, layout, 'File descriptors'), facts: openFilesFact(table, layout) };
}

export function parseDumpx(source: ByteSource, fileName: string): Core {
  const head = sliceOf(source, 0, MAX_HEADER_SIZE, BIG_ENDIAN_64);
  const header = readHeader(head);
  const variant = variantOf(head, header);
  const info = processIn(head, variant);
  const isWide = variant !== DUMPX || ((info.pi_flags2 ?? 0) & 1) === 1;
  const context: Context = { source, abi: isWide ? BIG_ENDIAN_64 : BIG_ENDIAN_32, warnings: new Warnings() };
  const [cpu, registers] = isWide ? [ppc64, context64] : [ppc, mstsave];

  const thrdctx = struct('thrdctx', {
    [variant.thread.name]: variant.thread,
    [registers.name]: registers.at(variant.contextOffset),
  });
  const whole = struct(variant.name, {
    ...powerMembers,
    c_flt: thrdctx.means('The faulting thread'),
    c_u: variant.process.means('The process').at(POWER_HEADER_SIZE + variant.stride),
  });
  const { c_extctx = 0n, c_n_extctx = 0 } = whole.readPart(head);
  const vectors = readVectors(context, c_extctx, c_n_extctx);
  const others = readTable(context, 'thrdctx', header.c_thr, header.c_n_thr, variant.stride);
  const threads = [subSlice(head, POWER_HEADER_SIZE), ...others.entries].map((entry, index) => {
    const id = variant.thread.readPart(entry).ti_tid;
    return threadOf(
      context,
      cpu,
      id,
      index === 0,
      () => registers.fields(subSlice(entry, variant.contextOffset)),
      vectors.byThread.get(Number(id)),
    );
  });

  const shared = readTable(context, 'segregion', header.c_segregion, header.c_segs, 32);
  const mapped = readTable(context, 'vm_infox', header.c_vmm, header.c_vmregions, 24);
  const descriptors = readDescriptors(context, header, info.pi_maxofile);
  const saved = subSlice(head, POWER_HEADER_SIZE + variant.contextOffset);
  const fault = isWide ? context64.readPart(saved).except : mstsave.readPart(saved).o_vaddr;
  const process = processOf(info);
  return assemble(
    context,
    {
      format: { name: 'aix', title: variant.name },
      cpu,
      header,
      headerSize: whole.size(context.abi),
      process: { ...process, facts: [...(process.facts ?? []), ...descriptors.facts] },
      threads,
      faultAddress: fault === undefined ? undefined : BigInt(fault),
      stack: aixRegion({ kind: 'stack', label: 'stack' }, header.c_stackorg, header.c_size, header.c_stack),
      regions: [
        aixRegion({ kind: 'data', label: 'data' }, header.c_dataorg, header.c_datasize, header.c_data),
        ...sharedRegions(shared),
        ...mappedRegions(mapped, vmInfox),
      ],
      loader: readLoaderList(context, Number(header.c_loader), Number(header.c_loader + header.c_lsize)),
      sections: [
        structSection('Core header', whole, source, 0, context.abi),
        ...descriptors.sections,
        ...sectionsOfTable(context, others, thrdctx, 'Other threads'),
        ...vectors.sections,
        ...sectionsOfTable(context, shared, segregion, 'Shared segments'),
        ...sectionsOfTable(context, mapped, vmInfox, 'Mapped regions'),
      ],
    },
    fileName,
  );
}
