/**
 * The a.out core of NetBSD's core(5), which OpenBSD wrote too: a header, then segments, each behind a header of its
 * own. Only writable memory is dumped, and nothing says which system wrote the file.
 */
import { unknownCpu } from '../../arch';
import { hex } from '../../bytes/notation';
import { Refusal } from '../../bytes/refusal';
import { byStart } from '../../bytes/sorted';
import { type ByteSource, sliceOf } from '../../bytes/source';
import type { Read } from '../../bytes/struct';
import type { Fitter } from '../../model/binary';
import type { Core, Signal } from '../../model/core';
import type { Cpu } from '../../model/cpu';
import { readInitialStack } from '../../model/initial-stack';
import { addressSpaceOf, extentAndWarnings, regionOf } from '../../model/memory-layout';
import type { Region } from '../../model/region';
import { regionSection, type Section, structSection } from '../../model/section';
import { Warnings } from '../../model/warnings';
import { netbsd } from '../../os/netbsd';
import { signalOf } from '../../os/system';
import { closest, documentsOnly, type Format, verdictOf } from '../format';
import { hasHeader, readSegments, recoveredGeometry, type Segment, statedGeometry } from './container';
import { readCpuSegment } from './cpu-segment';
import { CORE_CPU, CORE_STACK, coreHeader, SEGMENT_NAMES, segmentHeaderFor, splitMidmag } from './layouts';
import { MACHINES } from './machines';

type Header = Partial<Read<typeof coreHeader>>;

const MAX_PAGE_SIZE = 8192n;
/** The text's size is rounded to pages at both ends. */
const TEXT_SLACK = 2n * MAX_PAGE_SIZE;

function regionIn({ flag, address, size, offset }: Segment): Region {
  const look =
    flag === CORE_STACK ? ({ kind: 'stack', label: 'stack' } as const) : ({ kind: 'data', label: 'data' } as const);
  return regionOf(look, address, BigInt(size), offset);
}

/** The core gives the text's size but not its place. It is taken to end at the data, if it then begins at a page near 0. */
function textBefore(regions: readonly Region[], { c_tsize = 0n }: Header): Region[] {
  const start = (regions.toSorted(byStart)[0]?.start ?? 0n) - c_tsize;
  return start >= 0n && start <= MAX_PAGE_SIZE ? [regionOf({ kind: 'code', label: 'text' }, start, c_tsize)] : [];
}

/** On SPARC and the hp300, NetBSD puts a bad address in c_ucode. Other systems and ports may not. */
function signalIn({ c_signo, c_ucode }: Header, cpu: Cpu): Signal | undefined {
  const signal = c_signo ? signalOf(netbsd, c_signo) : undefined;
  return signal?.name === 'SIGSEGV' && (cpu.name === 'sparc' || cpu.name === 'm68k')
    ? { ...signal, probableFaultAddress: c_ucode }
    : signal;
}

function fitter({ c_tsize }: Header, machineId: number, cpu: Cpu, segments: readonly Segment[]): Fitter {
  return ({ family, machine = 0, isLibrary, text, data }) => {
    if ((family !== 'bsd-aout' && family !== 'elf') || isLibrary) return undefined;
    const isOwn = family === 'elf' ? cpu.elf?.machines.includes(machine) : machine === machineId;
    if (!isOwn) return { mismatch: 'It is for another machine' };
    const excess = c_tsize === undefined ? 0n : c_tsize - (text.end - text.start);
    const hasData =
      data.start === data.end ||
      segments.some(
        ({ flag, address }) => flag !== CORE_CPU && address <= data.start && data.start - address < TEXT_SLACK,
      );
    if (excess < 0n || excess >= TEXT_SLACK || !hasData)
      return { mismatch: "Its text and data are not where the core's program had them" };
    return { codeBias: 0n, dataBias: 0n, onlyBy: 'its machine and size' };
  };
}

function parse(source: ByteSource): Core {
  const geometry = statedGeometry(source) ?? recoveredGeometry(source);
  if (!geometry) throw new Refusal('This file gives no usable sizes for the headers of an a.out core.');
  const { abi } = geometry;
  const warnings = new Warnings();
  const isWritten = source.read(0, 8).some(Boolean);
  if (!isWritten) {
    warnings.add(
      'no-header',
      "The header was never written, so the dump was interrupted, and the program's name and signal are lost.",
      0,
    );
  }
  const header: Header = isWritten ? coreHeader.readPart(sliceOf(source, 0, geometry.headerSize, abi)) : {};
  const segments = readSegments(source, geometry, header.c_nseg, warnings);
  const machineId = isWritten ? splitMidmag(header.c_midmag ?? 0).id : (segments[0]?.machineId ?? 0);
  const machine = MACHINES[machineId];
  const cpu = machine?.cpu(abi.wordSize) ?? unknownCpu(`machine-${machineId}`, `machine ${machineId}`);

  const dumped = segments.filter(({ flag }) => flag !== CORE_CPU).map(regionIn);
  const memory = addressSpaceOf([...dumped, ...textBefore(dumped, header)], source, abi, warnings);
  const cpuSegment = segments.find(({ flag }) => flag === CORE_CPU);
  const state = cpuSegment && readCpuSegment({ source, abi, cpu, memory, warnings }, cpuSegment, machine);

  function sectionOf(segment: Segment): Section {
    const { flag, headerOffset, offset, size, address } = segment;
    const content =
      segment === cpuSegment
        ? { name: 'Registers', offset, size, structure: 'md_core', fields: state?.fields }
        : regionSection(regionIn(segment), source.size);
    const children = [structSection('Segment header', segmentHeaderFor(flag), source, headerOffset, abi), content];
    const name = `${SEGMENT_NAMES[flag] ?? `Type ${flag}`}${flag === CORE_CPU ? '' : ` ${hex(address)}`}`;
    return { name, offset: headerOffset, size: offset + size - headerOffset, children: () => children };
  }

  const stackTop = memory.regions.findLast(({ kind }) => kind === 'stack')?.end;
  const last = segments.at(-1);
  return {
    format: { name: 'netbsd-aout', title: 'NetBSD or OpenBSD a.out core' },
    cpu,
    abi,
    source,
    sections: [
      isWritten
        ? structSection('Core header', coreHeader, source, 0, abi)
        : { name: 'Core header, never written', offset: 0, size: geometry.headerSize },
      ...segments.map(sectionOf),
    ],
    process: { name: header.c_name, ...(stackTop !== undefined && readInitialStack(memory, stackTop)) },
    signal: signalIn(header, cpu),
    threads: state ? [state.thread] : [],
    memory,
    modules: [],
    fit: fitter(header, machineId, cpu, segments),
    ...extentAndWarnings(source, memory, warnings, last ? last.offset + last.size : geometry.headerSize),
    caveats: [
      ...(machineId === 134 ? [] : [documentsOnly(`Such cores from ${cpu.title} were`)]),
      ...(state?.isInferred ? ['The register order is inferred, so the values are only probable.'] : []),
    ],
  };
}

export const netbsdAout: Format = {
  name: 'netbsd-aout',
  title: 'a NetBSD a.out core',
  recognise(source) {
    const isMarked = hasHeader(source);
    const whole = verdictOf(
      [
        [isMarked, 'it does not begin with COREMAGIC'],
        [isMarked && statedGeometry(source) !== undefined, 'its c_hdrsize or c_seghdrsize cannot be right'],
      ],
      true,
    );
    return closest(whole, verdictOf([[recoveredGeometry(source) !== undefined, 'it has no segment header']], true));
  },
  parse,
};
