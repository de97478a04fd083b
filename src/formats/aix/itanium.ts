/**
 * core_dumpxx of AIX 5L on Itanium. Neither its core.h nor a dump was found: the manual gives the first 144 bytes,
 * and the rest is found by probing for a pid that is recorded twice. What is unknown is shown raw.
 */
import { ia64 } from '../../arch/ia64';
import type { Field } from '../../bytes/field';

import { raw, rawField, u64 } from '../../bytes/scalars';
import { type Abi, type ByteSource, type Slice, sliceOf, subSlice } from '../../bytes/source';
import { type Layout, struct } from '../../bytes/struct';
import { textAtStart } from '../../bytes/text';
import type { Core } from '../../model/core';
import type { Region } from '../../model/region';
import { type Section, structSection } from '../../model/section';
import { Warnings } from '../../model/warnings';
import { closest, type Verdict, verdictOf } from '../format';
import { assemble, threadOf } from './assemble';
import { documented, documentedHeader, type Header, isKnownVersion, readHeader } from './header';
import { coreldFields, IFA_OFFSET, context as registers } from './itanium-layouts';
import {
  aixRegion,
  type Context,
  mappedRegions,
  readTable,
  sectionsOfTable,
  segregion,
  sharedRegions,
  type Table,
  vmInfox,
} from './tables';
import { procentry64, processOf, thrdentry64 } from './threads';

const WIDE: Abi = { littleEndian: true, wordSize: 8, maxAlign: 8 };
const DOCUMENTED_SIZE = 144;
const MAX_HEADER_SIZE = 16384;
const MAX_LOADER_SIZE = 1 << 20;
const NAME_OFFSET = 100;

interface Placement {
  readonly thread: number;
  readonly context?: number;
  readonly user: number;
}

/** The manual read literally, and with POWER's further fields; each with its context aligned to 8 or to 16. */
const PLACEMENTS: readonly Placement[] = [
  { thread: 144, context: 568, user: 3224 },
  { thread: 144, context: 576, user: 3232 },
  { thread: 216, context: 640, user: 3296 },
  { thread: 224, context: 656, user: 3312 },
];

function fits(head: Slice, { thread, user }: Placement): boolean {
  const { ti_pid } = thrdentry64.readPart(subSlice(head, thread, 12));
  const isTwice = Boolean(ti_pid) && procentry64.readPart(subSlice(head, user, 4)).pi_pid === ti_pid;
  return isTwice && textAtStart(subSlice(head, user + NAME_OFFSET, 33).bytes, 1) !== undefined;
}

function everyPlacement(): Placement[] {
  return [144, 216, 224].flatMap((thread) =>
    Array.from({ length: MAX_HEADER_SIZE / 8 }, (_, index) => ({ thread, user: thread + 424 + 8 * index })),
  );
}

function findPlacement(head: Slice): Placement | undefined {
  const fitsHead = (placement: Placement): boolean => fits(head, placement);
  return PLACEMENTS.find(fitsHead) ?? everyPlacement().find(fitsHead);
}

export function recogniseItanium(source: ByteSource): Verdict {
  const header = documentedHeader.read(sliceOf(source, 0, DOCUMENTED_SIZE, WIDE));

  // The version number is not documented, so a file with another counts if all its parts lie in the manual's order.
  const order = header
    ? [
        BigInt(DOCUMENTED_SIZE),
        header.c_loader,
        header.c_loader + header.c_lsize,
        header.c_stack,
        header.c_stack + header.c_size,
        BigInt(source.size),
      ]
    : [];
  const isOrdered =
    header !== undefined &&
    header.c_signo > 0 &&
    header.c_signo < 64 &&
    header.c_size > 0n &&
    order.every((offset, index) => offset >= (order[index - 1] ?? 0n));
  return closest(
    verdictOf([[isKnownVersion(header?.c_version), 'its c_version is not known']], true),
    verdictOf([
      [isOrdered, 'its loader region and stack do not lie in order in the file'],
      [
        isOrdered && findPlacement(sliceOf(source, 0, MAX_HEADER_SIZE, WIDE)) !== undefined,
        'its thread and its process do not share a pid',
      ],
    ]),
  );
}

function rawSection({ source, abi }: Context, name: string, offset: bigint, size: bigint, about: string): Section[] {
  const fields = (): Field[] => [
    rawField(name, sliceOf(source, Number(offset), Math.min(Number(size), 64), abi), about, Number(size)),
  ];
  return offset > 0n && size > 0n && offset + size <= source.size
    ? [{ name, offset: Number(offset), size: Number(size), fields }]
    : [];
}

/** POWER's layout is used only if every range that it gives lies in the file. */
function probedTable(
  context: Context,
  table: Table,
  layout: Layout<unknown>,
  regions: Region[],
  title: string,
): { regions: Region[]; sections: Section[] } {
  if (regions.every(({ offset, dumpedSize }) => dumpedSize > 0 && offset + dumpedSize <= context.source.size)) {
    return { regions, sections: sectionsOfTable(context, table, layout, title) };
  }
  context.warnings.add(
    'unknown-layout',
    `The ${table.name} entries do not have POWER's layout, so they are shown raw and their memory is not shown.`,
    table.offset,
  );
  return {
    regions: [],
    sections: rawSection(
      context,
      table.name,
      BigInt(table.offset),
      BigInt(table.entries.length * table.entrySize),
      'The layout is unknown',
    ),
  };
}

function loaderSections(context: Context, { c_fdsinfox, c_loader, c_lsize }: Header): Section[] {
  const region = (): Slice =>
    sliceOf(context.source, Number(c_loader), Math.min(Number(c_lsize), MAX_LOADER_SIZE), context.abi);
  if (c_loader + c_lsize > context.source.size)
    context.warnings.add('bad-table', 'The loader region lies past the end of the file.', 16);
  return [
    ...rawSection(context, 'File descriptors', c_fdsinfox, c_loader - c_fdsinfox, "An entry's size is unknown"),
    ...rawSection(context, 'coreld_info', c_loader, c_lsize, '').map((section) => ({
      ...section,
      structure: 'layout unknown',
      fields: () => coreldFields(region()),
    })),
  ];
}

export function parseItanium(source: ByteSource, fileName: string): Core {
  const head = sliceOf(source, 0, MAX_HEADER_SIZE, WIDE);
  const header = readHeader(head);
  const at = findPlacement(head);
  const info = at ? procentry64.readPart(subSlice(head, at.user)) : {};
  const isNarrow =
    info.pi_flags2 !== undefined && (info.pi_flags2 & 1) === 0 && (header.c_stackorg + header.c_size) >> 32n === 0n;
  const context: Context = { source, abi: isNarrow ? { ...WIDE, wordSize: 4 } : WIDE, warnings: new Warnings() };
  const contextOffset = at?.context === undefined ? undefined : at.context - at.thread;
  if (contextOffset === undefined)
    context.warnings.add(
      'unknown-layout',
      'No known layout fits this header, so its registers are not decoded.',
      DOCUMENTED_SIZE,
    );

  const thrdctx = struct('thrdctx64', {
    thrdentry64,
    ...(contextOffset !== undefined && { __context: registers.at(contextOffset) }),
  });
  const whole = struct('core_dumpxx', {
    ...documented,
    ...(at &&
      at.thread > DOCUMENTED_SIZE && { '(unknown)': raw(at.thread - DOCUMENTED_SIZE).means('Not in the manual') }),
    ...(at && {
      c_flt: thrdctx.means('thrdctx64 of the faulting thread').at(at.thread),
      c_u: struct('userx64', { procentry64 }).means('userx64: the process').at(at.user),
    }),
  });
  const others = readTable(context, 'thrdctx64', header.c_thr, at ? header.c_n_thr : 0, at ? at.user - at.thread : 1);
  const threads = (at ? [subSlice(head, at.thread), ...others.entries] : []).map((entry, index) =>
    threadOf(context, ia64, thrdentry64.readPart(entry).ti_tid, index === 0, () =>
      contextOffset === undefined ? [] : registers.fields(subSlice(entry, contextOffset)),
    ),
  );

  const sharedTable = readTable(context, 'segregion', header.c_segregion, header.c_segs, 32);
  const mappedTable = readTable(context, 'vm_infox', header.c_vmm, header.c_vmregions, 24);
  const shared = probedTable(context, sharedTable, segregion, sharedRegions(sharedTable), 'Shared segments');
  const mapped = probedTable(context, mappedTable, vmInfox, mappedRegions(mappedTable, vmInfox), 'Mapped regions');
  const process = processOf(info);
  const width =
    info.pi_flags2 === undefined
      ? []
      : [{ name: 'process', value: info.pi_flags2 & 1 ? '64-bit' : '32-bit', meaning: 'From pi_flags2' }];
  return assemble(
    context,
    {
      format: { name: 'aix-ia64', title: 'core_dumpxx' },
      cpu: ia64,
      header,
      headerSize: whole.size(WIDE),
      process: { ...process, facts: [...width, ...(process.facts ?? [])] },
      threads,
      faultAddress:
        at?.context === undefined
          ? undefined
          : struct('ifa', { ifa: u64 }).readPart(subSlice(head, at.context + IFA_OFFSET)).ifa,
      stack: aixRegion({ kind: 'stack', label: 'stack' }, header.c_stackorg, header.c_size, header.c_stack),
      regions: [
        aixRegion({ kind: 'data', label: 'data' }, header.c_dataorg, header.c_datasize, header.c_data),
        ...shared.regions,
        ...mapped.regions,
      ],
      loader: [],
      sections: [
        structSection('Core header', whole, source, 0, WIDE),
        ...loaderSections(context, header),
        ...sectionsOfTable(context, others, thrdctx, 'Other threads'),
        ...shared.sections,
        ...mapped.sections,
      ],
      caveats: [
        'On Itanium, the threads and the process are found by probing, so they are probable. The layout of the loader list is unknown.',
      ],
    },
    fileName,
  );
}
