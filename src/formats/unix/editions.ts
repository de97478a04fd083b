/** What differs between the Sixth Edition and the Seventh. */

import { inRadix, utcTime } from '../../bytes/notation';
import { bits } from '../../bytes/scalars';
import { type Slice, subSlice } from '../../bytes/source';
import { type Layout, struct } from '../../bytes/struct';
import type { AddressSpace } from '../../model/address-space';
import type { Core, MemoryString, Named, Process } from '../../model/core';
import { readInitialStack } from '../../model/initial-stack';
import { dumpsCore, unixSignal } from '../../os/unix';
import type { Test } from '../format';
import { DOUBLE_MODE, floatingArea, MAGICS, TRAP_TYPES, userV6, userV7 } from './layouts';

export interface User {
  readonly u_uid: number;
  readonly u_gid: number;
  readonly u_ruid: number;
  readonly u_rgid: number;
  readonly u_dbuf: string;
  readonly u_ofile: readonly number[];
  readonly u_tsize: number;
  readonly u_dsize: number;
  readonly u_ssize: number;
  readonly u_sep: number;
  readonly u_signal: readonly number[];
  readonly u_ar0: number;
}

export interface Edition extends Named {
  readonly user: Layout<User>;
  ownTest(page: Slice): Test;
  floating(page: Slice): { readonly offset: number; readonly layout: Layout<unknown> };
  death(page: Slice, trap: number | undefined): Pick<Core, 'signal' | 'whyNoSignal'>;
  process(page: Slice, memory: AddressSpace): Process;
}

const status = struct('status', { fpsr: bits(2) });

/** The 11/45's kernel writes this on entry, to mean "not saved yet". */
const NOT_SAVED = 0o20n;
const END_OF_ARGV = 0o177777n;

/** Down from the top: the strings, the word 0177777, and the pointers. The start-up code overwrites argc. */
function argumentsV6(memory: AddressSpace): MemoryString[] | undefined {
  let marker = memory.limit - 2n;
  while ((memory.word(marker) ?? END_OF_ARGV) !== END_OF_ARGV) marker -= 2n;
  const argv: MemoryString[] = [];
  for (let at = marker - 2n; (memory.word(at) ?? 0n) > marker; at -= 2n) {
    const argument = memory.string(memory.word(at) ?? 0n);
    if (!argument) break;
    argv.unshift(argument);
  }
  return argv.length > 0 ? argv : undefined;
}

export const SIXTH: Edition = {
  name: 'unix-v6',
  title: 'Sixth Edition core',
  user: userV6,
  ownTest: (page) => [dumpsCore(userV6.readPart(page).u_arg?.[0] ?? 0), 'u_arg holds no signal that dumps core'],
  floating(page) {
    const area = subSlice(page, 4, 50);
    const { fpsr = 0n } = status.readPart(area);
    const size = fpsr & DOUBLE_MODE ? 8 : 4;
    const allZero = area.bytes.every((byte) => byte === 0) ? 'never saved, or never used' : undefined;
    return {
      offset: 4,
      layout: floatingArea(
        [0, 4, 5, 1, 2, 3],
        size,
        size,
        fpsr === NOT_SAVED ? 'the kernel did not save them' : allZero,
      ),
    };
  },
  death(page) {
    const number = userV6.readPart(page).u_arg?.[0];
    return { signal: number ? unixSignal(number) : undefined };
  },
  process: (_, memory) => ({ argv: argumentsV6(memory) }),
};

export const SEVENTH: Edition = {
  name: 'unix-v7',
  title: 'Seventh Edition core',
  user: userV7,
  ownTest: (page) => [
    MAGICS[userV7.readPart(page).u_exdata?.ux_mag ?? 0] !== undefined,
    "u_exdata holds no program's magic number",
  ],
  floating(page) {
    const { fpsr = 0n } = status.readPart(subSlice(page, 16));
    const invalid = userV7.readPart(page).u_fpsaved ? undefined : 'the kernel did not save them';
    return { offset: 16, layout: floatingArea([0, 1, 2, 3, 4, 5], fpsr & DOUBLE_MODE ? 8 : 4, 8, invalid) };
  },
  death(_, trap = 0) {
    const hint = TRAP_TYPES[trap] ? ` The last trap was ${inRadix(trap, 'octal')}: ${TRAP_TYPES[trap]}.` : '';
    return { whyNoSignal: `A Seventh Edition core does not record its signal.${hint}` };
  },
  process(page, memory) {
    const { u_comm, u_start } = userV7.readPart(page);
    const started = u_start === undefined ? undefined : utcTime(u_start);
    return {
      name: u_comm,
      ...readInitialStack(memory, memory.limit),
      facts: started ? [{ name: 'started', value: started }] : [],
    };
  },
};
