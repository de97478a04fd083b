import type { Place, Space } from '../bytes/field';
import { inRadix, type Radix } from '../bytes/notation';
import { baseName, textAtStart } from '../bytes/text';
import type { SymbolOffset } from '../model/binary';
import { binaryAt, type Core, codeSpaceName, codeSpaceOf, moduleAt, type Thread } from '../model/core';
import { asAddress, type Register } from '../model/cpu';
import { stackOf } from '../model/label-regions';
import type { Region, RegionKind } from '../model/region';
import { MASK, secretsOf } from './secrets';

/** One link in the chain from a value to what it points at. */
export interface Step {
  readonly text: string;
  readonly kind: RegionKind | 'text' | 'number' | 'fault';
  readonly detail?: string;
  readonly address?: bigint;
  /** Where `address` is, if not in memory. */
  readonly space?: Space;
}

export interface ExplainOptions {
  /** Addresses in this thread's stack are given from its sp. */
  readonly thread?: Thread;
  readonly showEnvironment?: boolean;
  readonly radix?: Radix;
}

/** Where programs begin at address 0, a value below this is still far more likely to be a count. */
const SMALLEST_POINTER = 8n;
const MAX_STEPS = 4;
const MIN_TEXT = 4;
const MAX_TEXT = 80;
const SMALL_NUMBER = 1n << 24n;

export function symbolText({ name, offset }: SymbolOffset, radix: Radix): string {
  return offset === 0n ? name : `${name}+${inRadix(offset, radix)}`;
}

/** `main+0x14` or `libc.so.6+0x8aeec`, for an address of code. */
export function nameCode(core: Core, address: bigint, radix = core.radix ?? 'hex'): string | undefined {
  const symbol = binaryAt(core, address)?.codeName(address);
  const module = moduleAt(core.modules, address);
  return symbol
    ? symbolText(symbol, radix)
    : module && `${baseName(module.path)}+${inRadix(address - module.start, radix)}`;
}

export function nameAddress(core: Core, address: bigint, radix = core.radix ?? 'hex'): string | undefined {
  const symbol = core.binaries?.map((binary) => binary.dataName(address)).find(Boolean);
  return symbol ? symbolText(symbol, radix) : core.instructions ? undefined : nameCode(core, address, radix);
}

/** The symbol or the region that a byte lies in. */
export function placeName(core: Core, { space, position }: Place): string | undefined {
  if (space === 'instructions') return nameCode(core, position);
  const address = space === 'file' ? core.memory.addressOf(Number(position)) : position;
  return address === undefined ? undefined : (nameAddress(core, address) ?? core.memory.regionAt(address)?.label);
}

/** For a value that is known to be an address of code, such as a pc. */
export function explainCode(core: Core, value: bigint, options: ExplainOptions = {}): Step[] {
  const address = asAddress(core.cpu, core.abi.wordSize, value);
  const region = codeSpaceOf(core).regionAt(address);
  const text =
    nameCode(core, address, options.radix) ??
    (region?.kind === 'code' || core.instructions ? region?.label : undefined);
  if (text) return [{ kind: 'code', text, address, space: codeSpaceName(core) }];
  return core.instructions ? [] : explain(core, value, options);
}

export function unmappedText({ hasCompleteMap }: Core): string {
  return hasCompleteMap ? 'not mapped' : 'not in the core';
}

export function explainRegister(
  core: Core,
  { name, value, meaning, float, size }: Register,
  options: ExplainOptions,
): Step[] {
  if (meaning !== undefined || float || size > 8) return [];
  const { pc, sp } = core.cpu;
  const steps = (name === pc ? explainCode : explain)(core, value, options);
  if ((name !== pc && name !== sp) || steps[0]?.address !== undefined) return steps;
  // These two are addresses whatever they hold.
  const address = asAddress(core.cpu, core.abi.wordSize, value);
  return [{ kind: 'reserved', text: unmappedText(core), address, space: name === pc ? codeSpaceName(core) : 'memory' }];
}

export function offsetFromSp(distance: bigint, radix: Radix = 'hex'): string {
  return distance === 0n ? 'sp' : `sp${distance > 0n ? '+' : ''}${inRadix(distance, radix)}`;
}

function placeStep(core: Core, region: Region, address: bigint, { thread, radix = core.radix }: ExplainOptions): Step {
  const { kind, label } = region;
  if (kind === 'stack') {
    const own = stackOf(core.cpu, core.memory.regions, thread);
    const detail =
      own?.stack === region
        ? offsetFromSp(address - (thread?.sp ?? own.frame), radix)
        : label.startsWith('stack ')
          ? label.slice('stack '.length)
          : thread && label === '[stack]'
            ? 'of the main thread'
            : undefined;
    return { kind, address, text: 'stack', detail };
  }
  const isInBinary =
    !core.instructions && kind !== 'reserved' && !region.path && binaryAt(core, address)?.isCode(address);
  return {
    kind: isInBinary ? 'code' : kind,
    address,
    text: nameAddress(core, address, radix) ?? (kind === 'heap' ? 'heap' : label),
  };
}

function textStep(core: Core, address: bigint, showEnvironment = false): Step | undefined {
  const { state, offset = 0 } = core.memory.runFrom(address);
  const secrets = showEnvironment ? undefined : secretsOf(core);
  const inFile = state === 'dumped' ? secrets : undefined;
  const variable = inFile?.variableAt(offset);
  if (variable)
    return { kind: 'text', text: `"${variable.name && variable.start === offset ? `${variable.name}=` : ''}${MASK}"` };
  const bytes = core.memory.readAvailable(address, MAX_TEXT);
  const isArgument = core.process.argv?.some((argument) => argument.address === address);
  const text = textAtStart(bytes, isArgument ? 1 : MIN_TEXT);
  if (text === undefined) return undefined;
  const masked = inFile?.maskedAt(offset, new TextEncoder().encode(text).length);
  const shown = masked?.includes(MASK) ? masked : (secrets?.withoutCopies(text) ?? text);
  return { kind: 'text', text: `"${shown}"${bytes.includes(0) ? '' : '…'}` };
}

function numberStep({ abi }: Core, value: bigint): Step[] {
  const signed = value >> BigInt(abi.wordSize * 8) === 0n ? BigInt.asIntN(abi.wordSize * 8, value) : value;
  return value > 7n && signed > -SMALL_NUMBER && signed < SMALL_NUMBER
    ? [{ kind: 'number', text: String(signed) }]
    : [];
}

/** The region that a value points into, if it is a pointer at all. */
export function pointerTarget(
  { cpu, abi, memory }: Core,
  value: bigint,
): { address: bigint; region: Region } | undefined {
  const address = asAddress(cpu, abi.wordSize, value);
  const region = address < SMALLEST_POINTER ? undefined : memory.regionAt(address);
  return region && { address, region };
}

/** What a value points at, following pointers for a few steps. */
export function explain(core: Core, value: bigint, options: ExplainOptions = {}): Step[] {
  const steps: Step[] = [];
  const wordSize = BigInt(core.abi.wordSize);
  for (let target = pointerTarget(core, value); target && steps.length < MAX_STEPS; ) {
    const { address, region } = target;
    if (steps.some((step) => step.address === address)) break;
    steps.push(placeStep(core, region, address, options));
    const content = address % wordSize === 0n ? core.memory.word(address) : undefined;
    target = content === undefined || region.kind === 'code' ? undefined : pointerTarget(core, content);
    const text = target || region.kind === 'code' ? undefined : textStep(core, address, options.showEnvironment);
    if (text) steps.push({ ...text, address });
  }
  if (steps.length > 0) return steps;
  // Some formats do not describe the text at all.
  const inBinary =
    core.instructions || value === 0n ? undefined : binaryAt(core, value) && nameCode(core, value, options.radix);
  if (inBinary) return [{ kind: 'code', text: inBinary, address: value }];
  // Zero is too common a value to be blamed on sight.
  return value !== 0n && value === core.signal?.faultAddress
    ? [{ kind: 'fault', text: 'the fault address', address: value }]
    : numberStep(core, value);
}

export function stepsAsText(steps: readonly Step[]): string {
  return steps.map(({ text, detail }) => (detail ? `${text} ${detail}` : text)).join(' → ');
}
