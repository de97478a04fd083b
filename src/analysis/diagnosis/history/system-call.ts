/** What a thread was asking of the kernel when a signal came. Each answer is missing where the core cannot tell. */
import type { SystemCalls } from '../../../model/cpu';
import { walkOf } from '../../../unwind/walk';
import type { Moment } from '../scene';

const SENDING_CALL = /^(t?g?kill|rt_(tg)?sigqueueinfo|pidfd_send_signal)$/;
/** A C library that blocks signals around its kill gets the signal when it lets them in again. */
const UNBLOCKING_CALL = /^(rt_)?sigprocmask$/;
const SENDING_FUNCTION = /(^|[_.])(raise|raiseproc|gsignal|abort|t?g?kill(pg)?|sigqueue)([_.]|$)/;
const MAX_SENDING_DEPTH = 3;
const MAX_SIGNAL = 128n;

function conventionOf({ core }: Moment): SystemCalls | undefined {
  return core.os?.name === 'linux' ? core.cpu.systemCalls : undefined;
}

function signed({ core, state }: Moment, register = ''): bigint | undefined {
  const value = state.registers.get(register);
  return value && BigInt.asIntN(core.abi.wordSize * 8, value);
}

export function callResult(moment: Moment): bigint | undefined {
  return signed(moment, conventionOf(moment)?.result);
}

/** The kernel's own note of the call. QEMU fills that register with a copy of the result. */
export function notedCall(moment: Moment): bigint | undefined {
  const name = conventionOf(moment)?.number;
  const number = name?.startsWith('orig_') ? signed(moment, name) : undefined;
  return number !== undefined && number >= 0n && number !== callResult(moment) ? number : undefined;
}

export function isInSystemCall(moment: Moment): boolean | undefined {
  const { code, returnCopy } = conventionOf(moment) ?? {};
  if (notedCall(moment) !== undefined) return true;
  if (!code) return undefined;
  const [[size, bits], { pc, registers }] = [code, moment.state];
  // A call that is to be restarted has pc put back on its instruction.
  const ends = [pc, pc + BigInt(size)];
  const found = ends.map((end) => walkOf(moment.core).code(end - BigInt(size), size));
  if (found[0] !== undefined) return found.includes(bits);
  const copy = registers.get(returnCopy ?? '');
  return copy === undefined ? undefined : ends.includes(copy);
}

export function systemCallName(moment: Moment): string | undefined {
  const register = conventionOf(moment)?.number;
  const isKept = register?.startsWith('orig_') === false && isInSystemCall(moment);
  const number = isKept ? signed(moment, register) : notedCall(moment);
  return number === undefined ? undefined : moment.core.kernel?.systemCallName(Number(number));
}

/** The signal, if the registers hold the arguments of a tgkill, tkill or kill of this process or one of `threads`. */
export function signalInArguments(moment: Moment, threads = [moment.thread]): number | undefined {
  const [first, second, third] = (conventionOf(moment)?.arguments ?? []).map((name) => signed(moment, name));
  const isThread = (id: bigint | undefined): boolean =>
    id !== undefined && threads.some((each) => each.id === Number(id));
  const isProcess = first !== undefined && Number(first) === moment.core.process.pid;
  const { result, arguments: [firstName] = [] } = conventionOf(moment) ?? {};
  const isTgkill = isThread(second) && (isProcess || result === firstName);
  const number = isTgkill ? third : isProcess || isThread(first) ? second : undefined;
  return number && number > 0n && number <= MAX_SIGNAL && callResult(moment) === 0n ? Number(number) : undefined;
}

/** What is left of a raise that has returned: the signal's register is soon used again. */
export function hasKilledItself(moment: Moment): boolean {
  const [first, second] = (conventionOf(moment)?.arguments ?? []).map((name) => Number(signed(moment, name)));
  return first === moment.core.process.pid && second === moment.thread.id && callResult(moment) === 0n;
}

/** Whether one of the innermost few frames is known to be in such a function. */
export function isCalling({ frames, index, end }: Moment, name: RegExp): boolean {
  const last = (frames[index]?.depth ?? 0) + MAX_SENDING_DEPTH;
  for (let at = index, frame = frames[at]; frame && at < end && frame.depth <= last; frame = frames[++at])
    if (!frame.isDoubtful && name.test(frame.place.function ?? '')) return true;
  return false;
}

/** A signal that waited while it was blocked may be any thread's, unless a handler or `raise` is letting it in. */
function isUnblockingByItself(moment: Moment): boolean {
  const { core, frames, end } = moment;
  return (
    core.threads.length > 1 &&
    end === frames.length &&
    isCalling(moment, /(^|_)(sigprocmask|pthread_sigmask|pthread_create\w*)$/)
  );
}

/** Whether the thread was in the act of sending a signal. */
export function isSending(moment: Moment): boolean | undefined {
  if (isInSystemCall(moment) === false) return false;
  const call = systemCallName(moment);
  if (call && !UNBLOCKING_CALL.test(call)) return SENDING_CALL.test(call);
  if (signalInArguments(moment) !== undefined || isCalling(moment, SENDING_FUNCTION)) return true;
  if (call && isUnblockingByItself(moment)) return false;
  if (call || !conventionOf(moment)) return undefined;
  const name = moment.frames[moment.index]?.place.function;
  if ((callResult(moment) ?? 0n) < 0n) return false;
  return name === undefined || /sig\w*mask|_sigs$|syscall/.test(name) ? undefined : false;
}
