/** What all the variants do once their header has been read. */
import type { Field } from '../../bytes/field';
import type { AddressSpace } from '../../model/address-space';
import type { Core, Fact, MemoryString, Process, Thread } from '../../model/core';
import { type Cpu, threadState } from '../../model/cpu';
import { addressSpaceOf, extentAndWarnings } from '../../model/memory-layout';
import type { Region } from '../../model/region';
import { memorySections, type Section } from '../../model/section';
import { aix } from '../../os/aix';
import { signalOf } from '../../os/system';
import { documentsOnly } from '../format';
import { hasFlag } from './header';
import { fitter, type LoaderEntry, loaderSections, moduleRegions, modulesOf } from './loader';
import type { Context } from './tables';

const MAX_ARGUMENTS = 65536;

export interface Dump {
  readonly format: Core['format'];
  readonly cpu: Cpu;
  readonly header: { readonly c_signo?: number; readonly c_flag?: number };
  readonly headerSize: number;
  readonly process: Process;
  readonly threads: readonly Thread[];
  readonly faultAddress?: bigint;
  readonly stack: Region;
  readonly regions: readonly Region[];
  readonly loader: readonly LoaderEntry[];
  readonly sections: readonly Section[];
  readonly caveats?: readonly string[];
}

export function threadOf(
  { abi }: Context,
  cpu: Cpu,
  id: number | bigint | undefined,
  isFirst: boolean,
  general: () => Field[],
  others?: () => Field[],
): Thread {
  return {
    id: id === undefined ? undefined : Number(id),
    crashed: isFirst,
    ...threadState({ cpu, wordSize: abi.wordSize, general, others }),
  };
}

/** The top of the stack holds the registers that the program began with: argc, argv and envp are in r3 to r5. */
function initialArguments(memory: AddressSpace, stack: Region): Pick<Process, 'argv' | 'environment'> {
  const wordSize = BigInt(memory.abi.wordSize);
  const [argc, argv, envp] = [3n, 4n, 5n].map((slot) =>
    memory.word(stack.end - (wordSize === 8n ? 304n : 144n) + slot * wordSize),
  );
  function strings(vector: bigint | undefined): MemoryString[] | undefined {
    const found: MemoryString[] = [];
    for (let at = vector; at && found.length < MAX_ARGUMENTS; at += wordSize) {
      const pointer = memory.word(at);
      if (pointer === 0n) return found;
      const string = pointer === undefined ? undefined : memory.string(pointer);
      if (!string) break;
      found.push(string);
    }
    return undefined;
  }
  const found = strings(argv);
  return found && argc && BigInt(found.length) === argc ? { argv: found, environment: strings(envp) } : {};
}

const NO_SHARED_MEMORY =
  'The process had CORE_NOSHM in its environment, so AIX left its shared memory out of this core.';

/** With CORE_NAMING set, AIX calls the file core.pid.ddhhmmss. */
function factsInName(fileName: string): Fact[] {
  const [, pid, day, ...time] =
    /^core\.(\d+)\.(0[1-9]|[12]\d|3[01])([01]\d|2[0-3])([0-5]\d)([0-5]\d)(?:\.|$)/.exec(fileName) ?? [];
  const from = { group: 'file name', meaning: "From the file's name, not its content" };
  return pid
    ? [
        { ...from, name: 'pid in the name', value: pid },
        { ...from, name: 'time in the name', value: `day ${Number(day)}, ${time.join(':')}` },
      ]
    : [];
}

export function assemble(context: Context, dump: Dump, fileName: string): Core {
  const { source, abi, warnings } = context;
  const { c_signo, c_flag } = dump.header;
  if (hasFlag(c_flag, 'CORE_TRUNC')) {
    warnings.add(
      'truncated',
      'AIX marked this core CORE_TRUNC: part of it was not written. Raise `ulimit -c`, or free some disk space.',
      1,
    );
  }
  const memory = addressSpaceOf([dump.stack, ...dump.regions, ...moduleRegions(dump.loader)], source, abi, warnings);
  const vectors = initialArguments(memory, dump.stack);
  const omitsShared = vectors.environment?.some(({ text }) => text.startsWith('CORE_NOSHM='));
  const isFull = hasFlag(c_flag, 'FULL_CORE');
  const signal = c_signo ? signalOf(aix, c_signo) : undefined;
  const hasAddress = signal?.name === 'SIGSEGV' || signal?.name === 'SIGBUS';
  const partial = 'This is a partial dump. For the data too, set SA_FULLDUMP with sigaction.';
  return {
    format: dump.format,
    os: { name: aix.name, title: aix.title },
    cpu: dump.cpu,
    abi,
    source,
    sections: [...dump.sections, ...loaderSections(dump.loader), ...memorySections(memory, source)].sort(
      (a, b) => a.offset - b.offset,
    ),
    process: {
      ...dump.process,
      ...vectors,
      facts: [
        { name: 'dump', value: isFull ? 'full' : 'partial' },
        ...factsInName(fileName),
        ...(dump.process.facts ?? []),
      ],
    },
    signal: signal && { ...signal, probableFaultAddress: hasAddress ? dump.faultAddress : undefined },
    threads: dump.threads,
    memory,
    hasCompleteMap: dump.loader.length > 0,
    modules: modulesOf(dump.loader),
    fit: fitter(dump.loader, abi.wordSize),
    ...extentAndWarnings(source, memory, warnings, dump.headerSize),
    caveats: [
      isFull ? 'This is a full dump.' : partial,
      ...(omitsShared ? [NO_SHARED_MEMORY] : []),
      ...(dump.caveats ?? []),
      documentsOnly('AIX cores were'),
    ],
  };
}
