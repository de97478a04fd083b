/** Tells the kinds of bad access apart, by the fault address, the memory map and the instruction. */
import type { Core } from '../../model/core';
import { isKnownCode } from '../../unwind/walk';
import { type Access, accessesOf, lastOperand } from '../code/operands';
import { nameAddress } from '../explain';
import { adviceForCode, type Culprit, culpritOf, registersPhrase, suspect } from './culprit';
import type { Finding, Scene, Suspect } from './finding';
import { stackOverflow } from './overflow';
import { addressSpan, type Phrase, say } from './phrase';

/** Member offsets from a null pointer are taken to be smaller than this, unless the pointer itself is seen. */
const NULL_RANGE = 4096n;
const MAX_MEMBER_OFFSET = 1n << 22n;
const MAX_ACCESS_SIZE = 64n;

function isNearNull({ memory }: Core, address: bigint): boolean {
  const region = memory.regionAt(address);
  return address < NULL_RANGE && memory.abi.wordSize > 2 && (!region || region.kind === 'reserved');
}

function whereItLies(core: Core, address: bigint): Phrase {
  const region = core.memory.regionAt(address);
  const span = addressSpan(core, address);
  if (core.cpu.instructions?.isImpossible?.(address))
    return say`${span} is not a canonical address, so the kernel reports none.`;
  if (!region) return say`Nothing is mapped at ${span}.`;
  return say`${span} is ${nameAddress(core, address) ?? `in ${region.label}`}${region.permissions ? `, mapped ${region.permissions}` : ''}.`;
}

function isRefused(core: Core, { address, isWrite }: Access): boolean {
  const region = core.memory.regionAt(address);
  if (region) return region.permissions?.[isWrite ? 1 : 0] === '-';
  return core.hasCompleteMap || isNearNull(core, address) || core.cpu.instructions?.isImpossible?.(address) === true;
}

/** An access is blamed only if it agrees with the fault address, or with none, if the map forbids it. */
export function faultingAccess({ core, faultAddress }: Scene, culprit: Culprit | undefined): Access | undefined {
  const accesses = culprit ? accessesOf(culprit) : [];
  if (faultAddress === undefined) return accesses.find((access) => isRefused(core, access));
  // A wide access can fault past its start, and some CPUs give only the page.
  const agrees = ({ address }: Access): boolean =>
    (address - MAX_ACCESS_SIZE <= faultAddress && faultAddress < address + MAX_ACCESS_SIZE) ||
    (address & -NULL_RANGE) === faultAddress;
  return accesses.find(({ address }) => address === faultAddress) ?? accesses.find(agrees);
}

export function accessPhrase({ core, span }: Culprit, { address, isWrite, registers }: Access): Phrase {
  const because = registers.length > 0 ? say` because ${registersPhrase(core, registers)}` : [];
  return say`${span} ${isWrite ? 'wrote to' : 'read'} ${addressSpan(core, address)}${because}`;
}

export function suspectsOf(core: Core, { isWrite, registers }: Access): Suspect[] {
  return registers.map(({ name }) => suspect(core, name, `used by the faulting ${isWrite ? 'write' : 'read'}`));
}

function badJump({ core, frames, index, state: { pc } }: Scene): Finding {
  const caller = frames[index + 1];
  // A scan that went beyond the word at sp has found some outer frame, not the one that made the call.
  const isCall = caller !== undefined && caller.sp - (frames[index]?.sp ?? 0n) <= BigInt(core.abi.wordSize);
  const from = { frame: isCall ? index + 1 : undefined, isCaller: true };
  const cause = say`pc is ${addressSpan(core, pc)}`;
  return isNearNull(core, pc)
    ? { kind: 'null-call', headline: isCall ? 'Call through a null pointer' : 'Jump to a null address', ...from, cause }
    : {
        kind: 'wild-jump',
        headline: 'Jump to memory that holds no code',
        ...from,
        cause,
        evidence: [whereItLies(core, pc)],
      };
}

/** A jump to an impossible address faults before it is made, so pc still shows where it came from. */
function impossibleJump({ core, state, index }: Scene, culprit: Culprit | undefined): Finding | undefined {
  const { jumps, isImpossible } = core.cpu.instructions ?? {};
  if (!culprit || !jumps?.test(culprit.instruction.mnemonic)) return undefined;
  const isReturn = culprit.instruction.operands === '';
  const target = isReturn ? core.memory.word(state.sp) : lastOperand(culprit)?.value;
  if (target === undefined || !isImpossible?.(target)) return undefined;
  return {
    kind: 'wild-jump',
    headline: isReturn ? 'Return to an overwritten address' : 'Jump to memory that holds no code',
    frame: index,
    cause: say`${culprit.span} would go to ${addressSpan(core, target)}`,
    evidence: [isReturn && say`The return address is at ${addressSpan(core, state.sp)}.`, whereItLies(core, target)],
  };
}

function badAccess(
  scene: Scene,
  address: bigint,
  access: Access | undefined,
): Pick<Finding, 'kind' | 'headline'> | undefined {
  const { core, codeName } = scene;
  const region = core.memory.regionAt(address);
  const verb = scene.access ?? (access && (access.isWrite ? 'write' : 'read'));
  const isFromNull =
    access !== undefined &&
    access.registers.length === 1 &&
    access.registers[0]?.value === 0n &&
    !region &&
    address < MAX_MEMBER_OFFSET;
  if (isNearNull(core, address) || isFromNull)
    return { kind: 'null-dereference', headline: `Null pointer ${verb ?? 'dereference'}` };
  // What can be read but not written can only have been written to.
  if (region?.permissions?.startsWith('r-') && verb !== 'read')
    return { kind: 'protection-fault', headline: 'Write to read-only memory' };
  if (region?.permissions?.[0] === '-' || codeName === 'SEGV_ACCERR' || codeName === 'SEGV_PKUERR')
    return {
      kind: 'protection-fault',
      headline: `${verb === 'write' ? 'Write to' : verb === 'read' ? 'Read of' : 'Access to'} protected memory`,
    };
  const isUnmapped =
    codeName === 'SEGV_MAPERR' || (!region && (core.hasCompleteMap || (access && isRefused(core, access))));
  return isUnmapped ? { kind: 'wild-pointer', headline: `Wild pointer ${verb ?? 'dereference'}` } : undefined;
}

/** Nothing, where the evidence does not say which kind it was. */
export function memoryFault(scene: Scene): Finding | undefined {
  const { core, state, index, faultAddress } = scene;
  const isPcBad =
    !isKnownCode(core, state.pc) &&
    (isNearNull(core, state.pc) || (core.hasCompleteMap && core.memory.regionAt(state.pc)?.permissions?.[2] !== 'x'));
  if (
    faultAddress === undefined
      ? isPcBad && !core.instructions
      : faultAddress === state.pc && !isKnownCode(core, state.pc)
  )
    return badJump(scene);

  const culprit = culpritOf(scene);
  const access = faultingAccess(scene, culprit);
  const address =
    access && (faultAddress === undefined || faultAddress < access.address) ? access.address : faultAddress;
  const cause = culprit && access && accessPhrase(culprit, access);
  const overflow = stackOverflow(scene, address);
  if (overflow) return { ...overflow, evidence: [cause && say`${cause}.`, ...(overflow.evidence ?? [])] };
  if (address === undefined) return impossibleJump(scene, culprit);

  const found = badAccess(scene, address, access);
  const span = addressSpan(core, address);
  return (
    found && {
      ...found,
      frame: index,
      cause: cause ?? (culprit ? say`${culprit.span} faulted at ${span}` : say`the address was ${span}`),
      suspects: access && suspectsOf(core, access),
      evidence: [
        faultAddress === undefined && say`The core gives no fault address: ${span} is worked out from the registers.`,
        found.kind !== 'null-dereference' && whereItLies(core, address),
        adviceForCode(scene),
      ],
    }
  );
}
