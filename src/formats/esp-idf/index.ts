/** The cores of Espressif's ESP32 chips: each FreeRTOS task's control block and stack, and no code. */
import { contains } from '../../bytes/sorted';
import type { ByteSource } from '../../bytes/source';
import type { AddressSpace } from '../../model/address-space';
import { type Core, crashedFirst, type Fact, type Thread } from '../../model/core';
import { addressSpaceOf, extentAndWarnings } from '../../model/memory-layout';
import type { Mapping, Region } from '../../model/region';
import { memorySections } from '../../model/section';
import { Warnings } from '../../model/warnings';
import { type Format, type Verdict, verdictOf } from '../format';
import { CHIPS, codeRegions } from './chips';
import { elfAt, isEspElf, readElfPayload } from './elf-payload';
import { applicationFitter } from './fit';
import { readImage, recogniseImage } from './image';
import { ABI } from './layouts';
import { panicOf } from './panic';
import { threadsOf } from './tasks';

const NO_CAUSE =
  'The cause of the panic is not in this core. The serial log has it, on the line "Guru Meditation Error".';

const WHY_CUT = 'lost lines of the log, a partition that is too small, or a reset';

function recognise(source: ByteSource): Verdict {
  return isEspElf(source) ? verdictOf([[true, '']], true) : recogniseImage(source);
}

const asRam = (mapping: Mapping): Region => ({ ...mapping, kind: 'data', label: 'RAM' });

function labelled(memory: AddressSpace, threads: readonly Thread[]): Region[] {
  const looks = new Map<Region | undefined, Pick<Region, 'kind' | 'label'>>();
  for (const { id = 0, name = `task ${id}`, sp } of threads) {
    const [block, stack] = [BigInt(id), sp].map((address) =>
      address === undefined ? undefined : memory.regionAt(address),
    );
    if (block?.start === BigInt(id)) looks.set(block, { kind: 'data', label: `control block of ${name}` });
    // With all of RAM in the core, a stack can be part of a larger piece.
    if (stack && !contains(stack, BigInt(id))) looks.set(stack, { kind: 'stack', label: `stack of ${name}` });
  }
  return memory.regions.map((region) => ({ ...region, ...looks.get(region) }));
}

function parse(source: ByteSource): Core {
  const warnings = new Warnings();
  const bare = elfAt(source, 0);
  const payload: ReturnType<typeof readImage> = bare
    ? readElfPayload(source, bare, warnings)
    : readImage(source, warnings);
  const { cpu, version, revision, appSha256 } = payload;
  const chip = version === undefined ? undefined : CHIPS[version >>> 16];

  const ram = addressSpaceOf(payload.mappings.map(asRam), source, ABI, warnings);
  const threads = crashedFirst(threadsOf(ram, payload, warnings));
  const gp = threads.map(({ values }) => values.get('gp')).findLast(Boolean);
  const memory = addressSpaceOf([...labelled(ram, threads), ...codeRegions(chip, gp)], source, ABI, warnings);
  const signal = panicOf(
    memory,
    threads.find(({ crashed }) => crashed),
    payload.details,
  );
  const facts = Object.entries({
    chip: chip?.title,
    'chip revision': revision === undefined ? undefined : `v${Math.floor(revision / 100)}.${revision % 100}`,
    "application's SHA-256": appSha256,
    panic: signal?.message,
  }).flatMap(([name, value]): Fact | [] => (value === undefined ? [] : { name, value }));

  return {
    format: { name: 'esp-idf', title: 'ESP-IDF core' },
    os: { name: 'esp-idf', title: chip?.title ?? 'ESP-IDF' },
    cpu,
    abi: ABI,
    source,
    sections: [...payload.sections, ...memorySections(memory, source)].sort((a, b) => a.offset - b.offset),
    process: { facts },
    signal,
    whyNoSignal: signal ? undefined : NO_CAUSE,
    threads,
    memory,
    modules: [],
    fit: applicationFitter(payload, threads),
    excerpt: payload.excerpt,
    ...extentAndWarnings(source, memory, warnings, payload.end, WHY_CUT),
    caveats: [],
  };
}

export const espIdf: Format = { name: 'esp-idf', title: 'an ESP-IDF core', recognise, parse };
