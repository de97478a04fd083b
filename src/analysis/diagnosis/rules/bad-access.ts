/** Tells the kinds of refused access apart, by the fault address, the memory map and the instruction. */
import { type Access, accessesOf } from '../../code/operands';
import {
  accessPhrase,
  faultingAccess,
  isNearNull,
  isRefused,
  PAGE_SIZE,
  refusedAddress,
  suspectsOf,
  whereItLies,
} from '../access';
import { adviceForCode, culpritOf } from '../culprit';
import type { Finding, Scene } from '../finding';
import { addressSpan, say } from '../phrase';

const MAX_MEMBER_OFFSET = 1n << 22n;

/** A base of 0 with a member's offset or an index, which for a container's header is below 0. */
function isFromNull({ core }: Scene, address: bigint, access: Access | undefined): boolean {
  const isNear = address < MAX_MEMBER_OFFSET || address >= core.memory.limit - PAGE_SIZE;
  return access?.registers[0]?.value === 0n && isNear && core.abi.wordSize > 2 && !core.memory.regionAt(address);
}

function kindOf(scene: Scene, address: bigint, access?: Access): Pick<Finding, 'kind' | 'headline'> | undefined {
  const { core, codeName } = scene;
  const region = core.memory.regionAt(address);
  const verb = scene.access ?? (access && (access.isWrite ? 'write' : 'read'));
  if (isNearNull(core, address) || isFromNull(scene, address, access)) {
    // It may be a member's address, or a small number that was taken for a pointer.
    const isOnlyNear = access?.registers.length && access.registers.every(({ value }) => value !== 0n) && address > 0n;
    return {
      kind: 'null-dereference',
      headline: `${isOnlyNear ? 'Near-null' : 'Null'} pointer ${verb ?? 'dereference'}`,
    };
  }
  const toProtected = `${verb === 'write' ? 'Write to' : verb === 'read' ? 'Read of' : 'Access to'} protected memory`;
  if (codeName === 'SEGV_PKUERR') return { kind: 'protection-fault', headline: toProtected };
  // What can be read but not written can only have been written to.
  if (region?.permissions?.startsWith('r-') && verb !== 'read' && codeName !== 'SEGV_MAPERR')
    return { kind: 'protection-fault', headline: 'Write to read-only memory' };
  if (region?.permissions?.[0] === '-' || codeName === 'SEGV_ACCERR' || (region && codeName === 'SEGV_MAPERR'))
    return { kind: 'protection-fault', headline: toProtected };
  const isUnmapped =
    codeName === 'SEGV_MAPERR' || (!region && (core.hasCompleteMap || (access && isRefused(core, access))));
  return isUnmapped ? { kind: 'wild-pointer', headline: `Wild pointer ${verb ?? 'dereference'}` } : undefined;
}

export function badAccess(scene: Scene): Finding | undefined {
  const { core, index, faultAddress, name, codeName } = scene;
  // An x86-64 raises SIGBUS for a non-canonical address that is made from rsp or rbp.
  if (name === 'SIGBUS' && codeName !== 'SI_KERNEL') return undefined;
  const culprit = culpritOf(scene);
  const access = faultingAccess(scene, culprit);
  const address = refusedAddress(scene, access);
  const found = address === undefined ? undefined : kindOf(scene, address, access);
  if (!found || address === undefined) return undefined;
  const span = addressSpan(core, address);
  return {
    ...found,
    frame: index,
    touched: address,
    cause: culprit
      ? access
        ? accessPhrase(culprit, access)
        : say`${culprit.span} faulted at address ${span}`
      : say`the address was ${span}`,
    suspects: access && suspectsOf(core, access),
    evidence: [
      faultAddress === undefined && say`The core gives no fault address, so it is worked out from the registers.`,
      found.kind !== 'null-dereference' && whereItLies(core, address),
      codeName === 'SEGV_MAPERR' &&
        core.memory.regionAt(address) &&
        say`The kernel called it unmapped: it is a guard page inside that mapping, or was mapped just afterwards.`,
      adviceForCode(scene),
    ],
  };
}

/** The CPU gives no address with this fault, so only the instruction shows it. */
export function misalignedAccess(scene: Scene): Finding | undefined {
  const { core, faultAddress, index: frame } = scene;
  const culprit = faultAddress === undefined ? culpritOf(scene) : undefined;
  const alignment = culprit && core.cpu.instructions?.alignmentOf?.(culprit.instruction);
  const [access] = culprit ? accessesOf(culprit) : [];
  if (!culprit || !alignment || !access || access.address % BigInt(alignment) === 0n || isRefused(core, access))
    return undefined;
  return {
    kind: 'misaligned-access',
    headline: `Misaligned ${access.isWrite ? 'write' : 'read'}`,
    frame,
    touched: access.address,
    cause: say`${accessPhrase(culprit, access)}, and needs a multiple of ${alignment}`,
    suspects: suspectsOf(core, access),
  };
}

export function busError(scene: Scene): Finding {
  const { core, faultAddress, codeName, index } = scene;
  const culprit = core.cpu.instructions?.trapsAfter ? undefined : culpritOf(scene);
  const isMisaligned = codeName === 'BUS_ADRALN';
  const [only, another] = culprit && isMisaligned && faultAddress === undefined ? accessesOf(culprit) : [];
  const access = faultingAccess(scene, culprit) ?? (another ? undefined : only);
  const path =
    faultAddress === undefined || codeName !== 'BUS_ADRERR' ? undefined : core.memory.regionAt(faultAddress)?.path;
  return {
    kind: 'bus-error',
    headline: isMisaligned ? 'Bus error for a misaligned address' : 'Bus error',
    frame: index,
    touched: faultAddress,
    cause: culprit && access && accessPhrase(culprit, access),
    suspects: access && suspectsOf(core, access),
    evidence: [
      path !== undefined &&
        say`That address is in a mapping of ${path}. The file is too short for it, or its page could not be read or stored.`,
      adviceForCode(scene),
    ],
  };
}
