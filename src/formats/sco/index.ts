/**
 * core(FP) of SCO OpenServer 5. Version 1 is the u-area, data, stack and a trailer of offsets. Version 2 adds a chain
 * of section headers, the first of which lies over the start of the u-area. The signal's place is not documented.
 */
import { i386 } from '../../arch/i386';
import { Refusal } from '../../bytes/refusal';
import { type ByteSource, sliceOf } from '../../bytes/source';
import type { Fitter } from '../../model/binary';
import type { Core } from '../../model/core';
import { readInitialStack } from '../../model/initial-stack';
import { addressSpaceOf, extentAndWarnings, regionOf } from '../../model/memory-layout';
import type { Region } from '../../model/region';
import { regionSection } from '../../model/section';
import { Warnings } from '../../model/warnings';
import { SCO_ERRORS, sco as system } from '../../os/sco';
import { closest, documentsOnly, type Format, type Verdict, verdictOf } from '../format';
import { findTrailer, type Link, magicLink, readChain, type Trailer } from './chain';
import { corex } from './corex';
import { ABI, COREMAGIC_INVALID, CORES, PAGE_SIZE } from './layouts';
import { chainedRegion, plainRegions, userEnd } from './regions';
import { factsIn, lastError, linkSection, trailerSection } from './sections';
import { readUserArea, registersOffset, type User, userSlice } from './user-area';

function trailerVerdict(source: ByteSource, trailer: Trailer | undefined): Verdict {
  const offsets = trailer?.offsets;
  const hasRegisters =
    trailer && offsets && registersOffset(userSlice(source, offsets, userEnd(trailer)), offsets) !== undefined;
  return verdictOf([
    [trailer !== undefined, 'its last word is not the size of a coreoffsets'],
    [offsets?.u_info === 1 || offsets?.u_info === 2, 'u_info is neither 1 nor 2'],
    [offsets?.u_user === 0 && offsets.u_fper === 0, 'u_user or u_fper is not 0'],
    [hasRegisters === true, 'u_ar0 does not point into the u-area'],
  ]);
}

function warnOfInvalid(source: ByteSource, chain: readonly Link[], warnings: Warnings): void {
  const magic = chain.find(({ cs_stype }) => cs_stype === CORES.MAGIC);
  const errno = magic && lastError.readPart(sliceOf(source, magic.cs_hsize, magic.cs_osize, ABI)).errno;
  const error = errno ? ` The last error while it was written was ${SCO_ERRORS[errno] ?? errno}.` : '';
  const invalid = chain.find(
    (link) => (link.cs_stype === CORES.MAGIC || link.cs_stype === CORES.OFFSETS) && link.magic === COREMAGIC_INVALID,
  );
  if (invalid)
    warnings.add(
      'marked-invalid',
      `The kernel marked this core COREMAGIC_INVALID: it may be corrupt.${error}`,
      invalid.offset + 4,
    );
  else if (errno) warnings.add('write-error', error.trim(), magic?.cs_hsize);
}

function warnOfUlimit(regions: readonly Region[], warnings: Warnings): void {
  const missing = ['data', 'stack'].filter(
    (name) => !regions.some(({ label, dumpedSize }) => label === name && dumpedSize > 0),
  );
  if (missing.length === 0) return;
  const left = missing.length > 1 ? 'The data and the stack are' : `The ${missing[0]} is`;
  warnings.add(
    'left-out',
    `${left} not in this core. SCO leaves out what does not fit the \`ulimit\`: raise it to get all.`,
  );
}

function fitter(user: User): Fitter {
  const pageOf = (address: bigint | number): number => Math.floor(Number(address) / PAGE_SIZE);
  return ({ family, machine, isLibrary, text, data }) => {
    if (family !== 'coff' && !(family === 'elf' && i386.elf?.machines.includes(machine ?? 0) && !isLibrary))
      return undefined;
    const textPages = pageOf(text.end - 1n) - pageOf(text.start) + 1;
    if (
      pageOf(data.start) !== pageOf(user['u_exdata.ux_datorg'] ?? -1) ||
      Math.abs(textPages - (user.u_tsize ?? 0)) > 1
    ) {
      return { mismatch: "Its text and data are not where the core's program had them" };
    }
    return { codeBias: 0n, dataBias: 0n, onlyBy: 'its size and addresses' };
  };
}

function parse(source: ByteSource): Core {
  const warnings = new Warnings();
  const found = findTrailer(source);
  const trailer =
    found && (found.offsets.u_info === 1 || found.offsets.u_info === 2 || !magicLink(source)) ? found : undefined;
  // A converted core can still begin with the old MAGIC section, so the trailer decides.
  const isVersion1 = trailer?.offsets.u_info === 1;
  const chain = isVersion1 ? [] : readChain(source, trailer, warnings);
  if (!trailer && chain.length === 0)
    throw new Refusal('This file has neither the first section of an SCO core nor its last.');
  warnOfInvalid(source, chain, warnings);
  if (!trailer)
    warnings.add(
      'truncated',
      'This core does not end with its coreoffsets, so it was cut off, and its registers cannot be found.',
      source.size,
    );

  const user = trailer && readUserArea(userSlice(source, trailer.offsets, userEnd(trailer)), trailer.offsets, warnings);
  const chained = new Map(
    chain
      .filter(({ cs_stype }) => cs_stype === CORES.PREGION)
      .map((link) => [link, chainedRegion(source, link, trailer?.offsets)]),
  );
  const inChain = [...chained.values()].map(({ region }) => region);
  // Where the chain is whole, what it lacks was not written, whatever coreoffsets says.
  const isChainWhole =
    chain.length > 1 && !warnings.list().some(({ code }) => code === 'bad-chain' || code === 'bad-count');
  const plain = trailer && user ? Object.values(plainRegions(trailer, user.values, !isChainWhole)) : [];
  const unchained = plain.filter(({ label }) => !inChain.some((region) => region.label === label));
  const text = regionOf(
    { kind: 'code', label: 'text' },
    BigInt(trailer?.offsets.uvtext ?? 0),
    BigInt((user?.values.u_tsize ?? 0) * PAGE_SIZE),
  );
  const memory = addressSpaceOf([...inChain, ...unchained, text], source, ABI, warnings);
  if (trailer) warnOfUlimit(memory.regions, warnings);

  const has = (type: number): boolean => chain.some(({ cs_stype }) => cs_stype === type);
  const stackTop = memory.regions.findLast(({ kind, dumpedSize }) => kind === 'stack' && dumpedSize > 0)?.end;
  const contentsEnd = chain.reduce((end, { cs_sseek, cs_vsize }) => Math.max(end, cs_sseek + cs_vsize), 0);
  return {
    format: { name: 'sco', title: `Version ${isVersion1 ? 1 : 2} core` },
    os: { name: system.name, title: system.title },
    cpu: i386,
    abi: ABI,
    source,
    sections: [
      ...chain.map((link) => linkSection(source, link, { user: user?.section, trailer, memory: chained.get(link) })),
      ...(user && !has(CORES.UAREA) ? [user.section] : []),
      ...unchained.filter(({ dumpedSize }) => dumpedSize > 0).map((region) => regionSection(region, source.size)),
      ...(trailer && !has(CORES.OFFSETS) ? [trailerSection(source, trailer)] : []),
    ],
    process: {
      ...user?.process,
      ...(stackTop !== undefined && readInitialStack(memory, stackTop)),
      facts: [...(user?.process.facts ?? []), ...chain.flatMap((link) => factsIn(source, link))],
    },
    whyNoSignal: ['SCO does not document where a core keeps its signal.', user?.trapHint].filter(Boolean).join(' '),
    threads: user?.thread ? [user.thread] : [],
    memory,
    modules: [],
    fit: user && fitter(user.values),
    conversions: trailer && user && !isVersion1 ? [corex(source, trailer, user.values, memory.regions)] : [],
    ...extentAndWarnings(source, memory, warnings, contentsEnd),
    caveats: [documentsOnly('SCO cores were')],
  };
}

export const sco: Format = {
  name: 'sco',
  title: 'an SCO OpenServer core',
  convertsTo: ['sco-v1'],
  recognise: (source) =>
    closest(
      verdictOf([[magicLink(source) !== undefined, 'it has no CORES_MAGIC section']], true),
      trailerVerdict(source, findTrailer(source)),
    ),
  parse,
};
