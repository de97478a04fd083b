import type { Extent } from '../bytes/sorted';
import { baseName } from '../bytes/text';
import type { Executable, Fit, Fitter } from '../model/binary';
import { type Core, type Module, pathOnDisk } from '../model/core';
import { atEach, fitterById } from '../model/fit-by-id';
import { equalBytes, equalDynamicEntries } from './agreement';

interface Process extends Pick<Core, 'modules' | 'memory' | 'cpu' | 'entry'> {
  /** Where the program's headers lay, and how many they were. */
  readonly headers?: { readonly address?: bigint; readonly count?: bigint };
  readonly name?: string;
}

type Verdict = ReturnType<Fitter>;

/** With this many equal bytes that are not zero, a file is the module under any name. */
const CONCLUSIVE = 256;
/** A dynamic section gives the places and sizes of a file's tables, which tell it from other files but not from every rebuild. */
const TELLING_ENTRIES = 8;
const SMALLEST_PAGE = 4096n;
const LARGEST_PAGE = 1n << 16n;

const isFit = (verdict: Verdict): verdict is Fit => verdict !== undefined && !('mismatch' in verdict);
const fitBy = (bias: bigint, onlyBy?: string): Fit => ({ codeBias: bias, dataBias: bias, onlyBy });

/** Older Breakpad keeps 16 bytes of any build id. */
function isSameId(known: string | undefined, own: string): boolean {
  return known === own || known === own.padEnd(32, '0').slice(0, 32);
}

function biasAt({ start }: Module, { text }: Executable): bigint {
  return start - (text.start - BigInt(text.offset));
}

/** What the entry point makes it, if the rest of the auxiliary vector agrees. */
function biasOfProgram({ entry, headers }: Process, executable: Executable): bigint | undefined {
  const bias = (entry ?? 0n) - (executable.entry ?? 0n);
  const own = executable.headers;
  // Only the page counts: with no PT_PHDR to go by, OpenBSD gives the program's base.
  const isElsewhere =
    headers?.address && own?.address !== undefined && (headers.address ^ (own.address + bias)) >= SMALLEST_PAGE;
  const hasOtherHeaders = isElsewhere || (headers?.count && headers.count !== BigInt(own?.count ?? 0));
  return bias >= 0n && bias % SMALLEST_PAGE === 0n && !hasOtherHeaders ? bias : undefined;
}

/** `clues` are what already speaks for the file. With no evidence for it or against it, there is no verdict. */
function compared(process: Process, module: Module | undefined, executable: Executable, clues: string[]): Verdict {
  const { machine = 0, wordSize, isLibrary } = executable;
  const { cpu, memory, entry, headers } = process;
  if (wordSize !== memory.abi.wordSize || (cpu.elf && !cpu.elf.machines.includes(machine)))
    return { mismatch: 'It is for another machine' };
  const hasEntry = entry !== undefined && (!module || module.isProgram);
  // With no header and no auxiliary vector, a program's start is only a guess, which its fixed addresses overrule.
  const isInPlace = module?.isProgram && !hasEntry && hasDataInPlace(process, executable);
  const stated = isInPlace ? 0n : module && biasAt(module, executable);
  const bias = hasEntry ? biasOfProgram(process, executable) : (stated ?? 0n);
  // Without the place of the headers, only the module's start can check the entry point.
  if (bias === undefined || (!isLibrary && bias !== 0n) || (!headers?.address && bias !== (stated ?? bias)))
    return { mismatch: 'It is another build: it starts at another address than the process did' };
  const [bytes, entries] = [equalBytes(memory, executable, bias), equalDynamicEntries(memory, executable, bias)];
  if (bytes === undefined || entries === undefined)
    return { mismatch: 'It is another build: it differs from its pages in the core' };
  if (bytes >= CONCLUSIVE) return fitBy(bias);
  const evidence = [
    ...clues,
    ...(hasEntry ? ['its entry point'] : []),
    ...(entries >= TELLING_ENTRIES ? ['its dynamic section'] : []),
  ];
  if (evidence.length === 0) return undefined;
  return fitBy(bias, [...evidence, ...(bytes > 0 ? ['a few bytes'] : [])].join(', ').replace(/, (?=[^,]*$)/, ' and '));
}

/** For a program with fixed addresses: whether a writable mapping begins with each of its writable segments. */
function hasDataInPlace({ memory }: Process, { isLibrary, loads = [] }: Executable): boolean {
  const data = loads.filter(({ permissions }) => permissions[1] === 'w');
  // What is made read-only after relocation is not in a core that has only writable memory.
  const isMapped = ({ start, end }: Extent): boolean =>
    start - ((memory.regionAt(start) ?? memory.regionAt(end - 1n))?.start ?? -LARGEST_PAGE) < LARGEST_PAGE;
  const lastByte = (data.at(-1)?.end ?? 0n) - 1n;
  return !isLibrary && memory.regionAt(lastByte)?.permissions?.[1] === 'w' && data.every(isMapped);
}

/** A file that has no module's name. One that nobody named is tried only as the program, and needs more in its favour. */
function underAnotherName(process: Process, executable: Executable, fileName: string, isFound: boolean): Verdict {
  const { modules, entry, name } = process;
  const candidates = modules.filter(({ buildId, isProgram }) => !buildId && (isProgram || !isFound));
  const verdicts = candidates.map((module) => compared(process, module, executable, []));
  if (!modules.some(({ isProgram }) => isProgram)) {
    const clues = hasDataInPlace(process, executable) ? ['its addresses'] : [];
    if (entry !== undefined || clues.length > 0) verdicts.push(compared(process, undefined, executable, clues));
  }
  return atEach(verdicts.filter(isFit).filter(({ onlyBy }) => !isFound || !onlyBy || fileName === name));
}

/** By build id; or, where the core has none, by name, the auxiliary vector and whatever of the file was dumped. */
export function fitter(process: Process): Fitter {
  const { modules } = process;
  const byId = fitterById(modules);
  return (executable, fileName, isFound = false) => {
    const { family, buildId, isDebugOnly } = executable;
    if (family !== 'elf') return byId(executable, fileName);
    const ids = buildId === undefined ? (executable.codeHashes?.() ?? []) : [buildId];
    const same = modules.filter((module) => ids.some((id) => isSameId(module.buildId, id)));
    const onlyBy = buildId === undefined ? 'a hash of its first page of code' : undefined;
    if (same.length > 0) return atEach(same.map((module) => fitBy(biasAt(module, executable), onlyBy)));

    const names = [fileName, fileName.replace(/\.(debug|dbg)$/, ''), executable.soname?.()];
    const namesakes = modules.filter((module) => names.includes(baseName(pathOnDisk(module))));
    const verdicts = namesakes.map((module) => {
      if (module.buildId)
        return {
          mismatch: `It is another build: the process had ${module.buildId}, and this is ${buildId ?? 'without a build id'}`,
        };
      return isDebugOnly ? undefined : compared(process, module, executable, ['its name']);
    });
    const byName = atEach(verdicts.filter(isFit));
    return (
      byName ?? (isDebugOnly ? undefined : underAnotherName(process, executable, fileName, isFound)) ?? verdicts[0]
    );
  };
}
