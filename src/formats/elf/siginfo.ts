import type { Field } from '../../bytes/field';
import { rawField } from '../../bytes/scalars';
import { alignUp, type Slice, subSlice } from '../../bytes/source';
import { type Decoder, Layout, type Members } from '../../bytes/struct';
import type { Signal } from '../../model/core';
import { linuxCalls } from '../../os/linux-calls';
import { codeMeaning, codeName, type System, siginfoContent, signalOf } from '../../os/system';

export interface Siginfo extends Decoder {
  /** The signal `number`, with this siginfo's details if it is about that signal. */
  signal(number: number, slice: Slice | undefined): Signal;
  /** The signal, if these bytes of memory are a siginfo: a known code, and nothing past the union's members. */
  written(slice: Slice): Signal | undefined;
}

interface Values {
  si_signo: number;
  si_code: number;
  si_pid: number;
  si_uid: number;
  si_addr: bigint;
  si_errno: number;
  si_syscall: number;
  si_arch: number;
}

const [SIGINFO_USED, MAX_SIGNAL] = [48, 64];

type Variant = 'sender' | 'address' | 'seccomp';

/** A siginfo: a fixed head, and then a union whose member the code chooses. The other members hold junk. */
export function siginfoOf(system: System, head: Members, variants: Partial<Record<Variant, Members>>): Siginfo {
  const headLayout = new Layout<Values>('siginfo_t', head);

  function parts(slice: Slice): { values: Partial<Values>; fields: Field[] } {
    const values = headLayout.readPart(slice);
    const { si_signo = 0, si_code = 0 } = values;
    const variant =
      codeName(system, si_signo, si_code) === 'SYS_SECCOMP' ? 'seccomp' : siginfoContent(system, si_signo, si_code);
    const union = new Layout<Values>('union', (si_signo !== 0 && variant && variants[variant]) || {});
    const rest = subSlice(slice, alignUp(headLayout.size(slice.abi), slice.abi.wordSize));
    const fields = [...headLayout.fields(slice), ...union.fields(rest)].map((field) =>
      field.name === 'si_code' && si_signo !== 0
        ? { ...field, meaning: codeMeaning(system, si_signo, si_code) }
        : field,
    );
    const unused = subSlice(rest, union.size(slice.abi));
    if (unused.bytes.length > 0) fields.push(rawField('(unused)', unused, 'Means nothing with this code'));
    return { values: { ...values, ...union.readPart(rest) }, fields };
  }

  function signal(number: number, slice: Slice | undefined): Signal {
    const values: Partial<Values> = slice ? parts(slice).values : {};
    const { si_signo, si_code, si_pid, si_uid, si_addr, si_syscall, si_arch = 0 } = values;
    if (si_signo !== number) return signalOf(system, number);
    return {
      ...signalOf(system, number, { code: si_code, address: si_addr, pid: si_pid, uid: si_uid }),
      systemCall: si_syscall === undefined ? undefined : { number: si_syscall, name: linuxCalls(si_arch)[si_syscall] },
    };
  }

  function written(slice: Slice): Signal | undefined {
    const { si_signo = 0, si_code = 0, si_errno } = headLayout.readPart(slice);
    const name = codeName(system, si_signo, si_code);
    const isSound =
      si_signo > 0 &&
      si_signo <= MAX_SIGNAL &&
      name !== undefined &&
      (si_errno === 0 || name === 'SYS_SECCOMP') &&
      slice.bytes.length >= SIGINFO_USED &&
      slice.bytes.subarray(SIGINFO_USED).every((byte) => byte === 0);
    return isSound ? signal(si_signo, slice) : undefined;
  }

  return { name: headLayout.name, fields: (slice) => parts(slice).fields, signal, written };
}
