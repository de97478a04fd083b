/** Which of an instruction's accesses the memory map refuses, and how to say so. */
import type { Core } from '../../model/core';
import { isKnownCode } from '../../unwind/walk';
import { type Access, accessesOf } from '../code/operands';
import { nameAddress } from '../explain';
import { type Culprit, registersPhrase, suspect } from './culprit';
import type { Suspect } from './finding';
import { addressSpan, type Phrase, say } from './phrase';
import type { Delivery } from './scene';

/** Member offsets from a null pointer are taken to be smaller than this, unless the pointer itself is seen. */
export const PAGE_SIZE = 4096n;
const MAX_ACCESS_SIZE = 64n;

export function isNearNull({ memory }: Core, address: bigint): boolean {
  const region = memory.regionAt(address);
  return address < PAGE_SIZE && memory.abi.wordSize > 2 && (!region || region.kind === 'reserved');
}

export function cannotRun(core: Core, pc: bigint): boolean {
  if (core.instructions || isKnownCode(core, pc)) return false;
  const permissions = core.memory.regionAt(pc)?.permissions;
  const isKnown = core.hasCompleteMap === true || (core.listsAllModules === true && permissions !== undefined);
  return isNearNull(core, pc) || (isKnown && permissions?.[2] !== 'x');
}

export function whereItLies(core: Core, address: bigint): Phrase {
  const region = core.memory.regionAt(address);
  const span = addressSpan(core, address);
  if (core.cpu.instructions?.isImpossible?.(address))
    return say`${span} is not a canonical address, so the kernel reports none.`;
  if (!region) return core.hasCompleteMap ? say`Nothing is mapped at ${span}.` : say`The core has nothing at ${span}.`;
  return say`${span} is ${nameAddress(core, address) ?? `in ${region.label}`}${region.permissions ? `, mapped ${region.permissions}` : ''}.`;
}

export function isRefused(core: Core, { address, isWrite }: Pick<Access, 'address' | 'isWrite'>): boolean {
  const region = core.memory.regionAt(address);
  if (region) return region.permissions?.[isWrite ? 1 : 0] === '-';
  return core.hasCompleteMap || isNearNull(core, address) || core.cpu.instructions?.isImpossible?.(address) === true;
}

/** An access is blamed only if it agrees with the fault address, or with none, if the map forbids it. */
export function faultingAccess(
  { core, faultAddress }: Pick<Delivery, 'core' | 'faultAddress'>,
  culprit: Culprit | undefined,
): Access | undefined {
  const accesses = culprit ? accessesOf(culprit) : [];
  if (faultAddress === undefined) return accesses.find((access) => isRefused(core, access));
  // A wide access can fault past its start, and some CPUs give only the page.
  const agrees = ({ address }: Access): boolean =>
    (address - MAX_ACCESS_SIZE <= faultAddress && faultAddress < address + MAX_ACCESS_SIZE) ||
    (address & -PAGE_SIZE) === faultAddress;
  return accesses.find(({ address }) => address === faultAddress) ?? accesses.find(agrees);
}

/** The address that was refused: the instruction's own, where the core gives none or only its page. */
export function refusedAddress({ faultAddress }: Delivery, access: Access | undefined): bigint | undefined {
  return access && (faultAddress === undefined || faultAddress < access.address) ? access.address : faultAddress;
}

export function accessPhrase({ core, span }: Culprit, { address, isWrite, registers }: Access): Phrase {
  const because = registers.length > 0 ? say` because ${registersPhrase(core, registers)}` : [];
  return say`${span} tried to ${isWrite ? 'write to' : 'read from'} address ${addressSpan(core, address)}${because}`;
}

export function suspectsOf(core: Core, { isWrite, registers }: Access): Suspect[] {
  return registers.map(({ name }) => suspect(core, name, `used by the faulting ${isWrite ? 'write' : 'read'}`));
}
