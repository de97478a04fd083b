/** Causes that the system itself names, in an exception, a signal or its code. */
import { hex } from '../../../bytes/notation';
import { firstOwnFrame } from '../../../runtimes/own-frames';
import { accessPhrase, faultingAccess } from '../access';
import { culpritOf } from '../culprit';
import type { Finding, Scene } from '../finding';
import { callResult, systemCallName } from '../history/system-call';
import { addressSpan, type Phrase, say } from '../phrase';

/** The runtime raises these on behalf of the program's own code. */
const ABORT_LIKE = ['abort', 'assertion', 'heap-corruption', 'stack-smashing', 'uncaught-exception'];

function callerOf({ core, frames, index }: Scene): number {
  const own = firstOwnFrame(core, frames, index);
  return own === undefined || frames[own]?.isDoubtful ? index : own;
}

export function statedBySystem(scene: Scene): Finding | undefined {
  const { cause: stated, message } = scene.signal ?? {};
  const cause = message ? [{ text: `"${message}"`, isQuoted: true }] : undefined;
  return stated && { ...stated, cause, frame: ABORT_LIKE.includes(stated.kind) ? callerOf(scene) : scene.index };
}

const TAG_SHIFT = 56n;

function tagMismatch(scene: Scene): Phrase {
  const { core, signal, faultAddress = 0n } = scene;
  // The kernel clears the tag, unless the handler asked to see it.
  const tag = ((signal?.faultAddress ?? 0n) >> TAG_SHIFT) & 0xfn;
  return say`the pointer's tag${tag ? `, ${hex(tag)},` : ''} is not that of the memory at ${addressSpan(core, faultAddress)}`;
}

export function statedByCode(scene: Scene): Finding | undefined {
  const { core, codeName, index: frame, faultAddress } = scene;
  const kind = 'protection-fault';
  switch (codeName) {
    case 'SEGV_MTESERR':
    case 'SEGV_ADIPERR': {
      const culprit = culpritOf(scene);
      const access = faultingAccess(scene, culprit);
      const evidence = [culprit && access && say`${accessPhrase(culprit, access)}.`];
      return { kind, headline: 'Memory tag mismatch', frame, cause: tagMismatch(scene), evidence };
    }
    case 'SEGV_MTEAERR':
    case 'SEGV_ADIDERR': {
      const cause = say`the access was some earlier one, whose address is not recorded`;
      return { kind, headline: 'Memory tag mismatch', frame, relation: 'while', cause };
    }
    case 'SEGV_CPERR': {
      const cause = say`a return or an indirect jump failed the CPU's check`;
      const relation = scene.origin === 'fault' ? undefined : 'while';
      return { kind, headline: 'Control-flow protection fault', frame, relation, cause };
    }
    case 'BUS_MCEERR_AR':
    case 'BUS_MCEERR_AO': {
      const cause = faultAddress ? say`the memory at ${addressSpan(core, faultAddress)} failed` : undefined;
      return { kind: 'bus-error', headline: 'Hardware memory error', frame, relation: 'while', cause };
    }
    default:
      return undefined;
  }
}

const EFBIG = -27n;

export function resourceLimit(scene: Scene): Finding | undefined {
  const { origin, name, index } = scene;
  if (origin !== 'kernel' && origin !== 'unknown') return undefined;
  if (name === 'SIGXCPU')
    return { kind: 'killed', headline: 'CPU time limit exceeded (ulimit -t)', frame: index, relation: 'while' };
  if (name !== 'SIGXFSZ') return undefined;
  const call = systemCallName(scene);
  return {
    kind: 'killed',
    headline: 'File size limit exceeded (ulimit -f)',
    frame: callerOf(scene),
    evidence: [
      callResult(scene) === EFBIG &&
        say`The system call${call ? say` ${{ text: call, style: 'code' }}` : ''} returned EFBIG.`,
    ],
  };
}

export function refusedSystemCall(scene: Scene): Finding | undefined {
  const { name, origin, signal } = scene;
  if (name !== 'SIGSYS' || origin === 'sent' || (origin === 'raised' && !signal?.systemCall)) return undefined;
  const { systemCall: call, description = 'Bad system call' } = signal ?? {};
  if (!call) return { kind: 'unknown', headline: description, frame: scene.index };
  const named = call.name ? say` (${{ text: call.name, style: 'code' }})` : '';
  return {
    kind: 'killed',
    headline: 'Forbidden system call',
    frame: callerOf(scene),
    cause: say`a seccomp filter refused system call ${call.number}${named}`,
  };
}
