import { firstOwnFrame } from '../../../runtimes/own-frames';
import { adviceForCode, divisorOf, suspect, trappedInstruction } from '../culprit';
import type { Finding, Scene } from '../finding';
import { addressSpan, say } from '../phrase';

/** Where the CPU has no trap for it, the compiler's own routine for dividing raises the signal. */
const DIVIDED_BY_ZERO = /^__(aeabi_[il]div0|div0)/;
const MAX_RUNTIME_FRAMES = 8;

function byDivisor(scene: Scene): Finding | undefined {
  const { core, index: frame } = scene;
  const culprit = trappedInstruction(scene);
  const divisor = culprit && divisorOf(culprit);
  if (!culprit || !divisor) return undefined;
  if (divisor.value !== 0n) {
    const cause = say`the quotient of ${culprit.span} does not fit`;
    return { kind: 'divide-overflow', headline: 'Overflow in a division', frame, cause };
  }
  const name =
    divisor.address === undefined ? say`${divisor.name}` : say`the word at ${addressSpan(core, divisor.address)}`;
  return {
    kind: 'divide-by-zero',
    headline: 'Integer division by zero',
    frame,
    cause: say`${culprit.span} divided by ${name}, which is 0`,
    suspects: divisor.address === undefined ? [suspect(core, divisor.name, 'the divisor')] : [],
  };
}

function byCode(scene: Scene): Finding {
  const { core, index: frame, codeName, signal } = scene;
  const evidence = [adviceForCode(scene)];
  if (codeName === 'FPE_FLTDIV')
    return { kind: 'divide-by-zero', headline: 'Floating-point division by zero', frame, evidence };
  if (codeName === 'FPE_INTDIV') {
    // An x86 gives the same trap for the most negative number divided by -1.
    const orOverflow = core.cpu.instructions?.divides ? ', or overflow in a division,' : '';
    return { kind: 'divide-by-zero', headline: `Integer division by zero${orOverflow}`, frame, evidence };
  }
  const meaning = codeName?.startsWith('FPE_') ? signal?.codeMeaning : undefined;
  return meaning
    ? { kind: 'arithmetic-fault', headline: meaning.replace(/^./, (first) => first.toUpperCase()), frame }
    : { kind: 'unknown', headline: signal?.description ?? 'Arithmetic exception', frame };
}

export function arithmeticFault(scene: Scene): Finding | undefined {
  const { core, frames, index, name, origin } = scene;
  if (name !== 'SIGFPE') return undefined;
  if (origin === 'fault') return byDivisor(scene) ?? byCode(scene);
  const inner = origin === 'raised' ? frames.slice(index, index + MAX_RUNTIME_FRAMES) : [];
  const text = inner.find(({ place, isDoubtful }) => !isDoubtful && DIVIDED_BY_ZERO.test(place.function ?? ''))?.place
    .function;
  if (text === undefined) return undefined;
  return {
    kind: 'divide-by-zero',
    headline: 'Integer division by zero',
    frame: firstOwnFrame(core, frames, index),
    evidence: [say`The signal came through ${{ text, style: 'code' }}.`],
  };
}
