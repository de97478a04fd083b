import { holdsUp } from '../check';
import type { Finding, Rule, Scene } from '../finding';
import { arithmeticFault } from './arithmetic';
import { badAccess, busError, misalignedAccess } from './bad-access';
import { badJump, impossibleJump } from './bad-jump';
import { refusedSystemCall, resourceLimit, statedByCode, statedBySystem } from './by-system';
import { illegalInstruction, privilegedInstruction, trap } from './instruction';
import { lastWords } from './last-words';
import { stackOverflow } from './overflow';
import { aborted, killed } from './sent';
import { unexplained } from './unexplained';

/** For a rule that blames the instruction, which only the CPU's own signals may. */
function onFault(names: string, rule: Rule): Rule {
  return (scene) => (scene.origin === 'fault' && names.split(' ').includes(scene.name ?? '') ? rule(scene) : undefined);
}

/** The first to give a finding that holds up is the diagnosis. */
const RULES: readonly Rule[] = [
  statedBySystem,
  statedByCode,
  resourceLimit,
  refusedSystemCall,
  lastWords,
  arithmeticFault,
  aborted,
  killed,
  onFault('SIGSEGV', badJump),
  onFault('SIGSEGV SIGBUS', stackOverflow),
  onFault('SIGSEGV SIGBUS', misalignedAccess),
  onFault('SIGSEGV SIGBUS', badAccess),
  onFault('SIGSEGV SIGBUS', impossibleJump),
  onFault('SIGSEGV', privilegedInstruction),
  onFault('SIGBUS', busError),
  onFault('SIGILL', illegalInstruction),
  onFault('SIGTRAP', trap),
];

export function judged(scene: Scene): Finding {
  for (const rule of RULES) {
    const finding = rule(scene);
    if (finding && holdsUp(scene, finding)) return finding;
  }
  return unexplained(scene);
}
