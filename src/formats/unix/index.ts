/**
 * core(V) of the Sixth Edition, and the Seventh's. The file is the 1024 bytes of the user page, the data and the
 * stack. It has no magic number, no pid and no addresses: those follow from the sizes in the user structure.
 */
import { pdp11 } from '../../arch/pdp11';
import type { Field } from '../../bytes/field';
import { Refusal } from '../../bytes/refusal';
import { type Abi, alignUp, type ByteSource, sliceOf, subSlice } from '../../bytes/source';
import { AddressSpace } from '../../model/address-space';
import type { Fitter } from '../../model/binary';
import type { Core, Fact } from '../../model/core';
import { threadState } from '../../model/cpu';
import { addressSpaceOf, extentAndWarnings, regionOf } from '../../model/memory-layout';
import type { Region } from '../../model/region';
import { memorySections, structSection } from '../../model/section';
import { Warnings } from '../../model/warnings';
import { describeUnixSignal } from '../../os/unix';
import { type Format, type Verdict, verdictOf } from '../format';
import { type Edition, SEVENTH, SIXTH, type User } from './editions';
import { CLICK, handlerMeaning, MAGICS, REGISTERS_OFFSET, registers } from './layouts';

const ABI: Abi = { littleEndian: true, wordSize: 2, maxAlign: 2 };
const USER_PAGE_SIZE = 1024;
const PAGE_SIZE = 8192;
const SAVED_R0 = 0o141772;
const USER_MODE = 0o170000n;
const KERNEL_STACK = {
  name: 'Kernel stack',
  about: "The kernel's stack for this process, which grows down from the saved registers",
};
const REST_OF_PAGE = {
  name: 'Rest of the user page',
  about: "The user structure's last members, and then the kernel's stack for this process",
};

function recognise(edition: Edition, source: ByteSource): Verdict {
  const page = sliceOf(source, 0, USER_PAGE_SIZE, ABI);
  const { u_ar0, u_dbuf } = edition.user.readPart(page);
  const { ps = 0n } = registers.readPart(subSlice(page, REGISTERS_OFFSET));
  return verdictOf([
    [u_ar0 === SAVED_R0, 'u_ar0 is not 0141772'],
    [u_dbuf === 'core', 'u_dbuf is not "core"'],
    [
      (ps & USER_MODE) === USER_MODE,
      page.bytes.length < USER_PAGE_SIZE ? 'it ends before its registers' : 'the saved ps is not from user mode',
    ],
    edition.ownTest(page),
  ]);
}

function magicOf({ u_sep, u_tsize }: User): number {
  return u_sep ? 0o411 : u_tsize > 0 ? 0o410 : 0o407;
}

function regionsOf(user: User): { text: Region; data: Region; stack: Region } {
  const [textSize, dataSize, stackSize] = [user.u_tsize * CLICK, user.u_dsize * CLICK, user.u_ssize * CLICK];
  const isPlain = magicOf(user) === 0o407;
  const data = {
    kind: 'data',
    label: isPlain ? 'text and data' : 'data',
    permissions: isPlain ? 'rwx' : 'rw-',
  } as const;
  return {
    text: regionOf({ kind: 'code', label: 'text', permissions: 'r-x' }, 0n, BigInt(textSize)),
    data: regionOf(data, BigInt(user.u_sep ? 0 : alignUp(textSize, PAGE_SIZE)), BigInt(dataSize), USER_PAGE_SIZE),
    stack: regionOf(
      { kind: 'stack', label: 'stack', permissions: 'rw-' },
      BigInt(0x10000 - stackSize),
      BigInt(stackSize),
      USER_PAGE_SIZE + dataSize,
    ),
  };
}

function factsOf(user: User): Fact[] {
  const open = user.u_ofile.flatMap((file, descriptor) => (file ? descriptor : []));
  return [
    { name: 'kind of program', value: `0${magicOf(user).toString(8)}`, meaning: MAGICS[magicOf(user)] },
    { name: 'open files', value: open.join(' ') || 'none' },
    ...user.u_signal.flatMap((handler, number) =>
      number > 0 && handler
        ? {
            group: 'handler',
            name: `signal ${number}`,
            value: handlerMeaning(handler),
            meaning: describeUnixSignal(number),
          }
        : [],
    ),
  ];
}

/** A program may have changed its own text, as those that make system calls do, but not much of it. */
const MAX_CHANGED_SHARE = 0.05;

function fitter(user: User, memory: AddressSpace): Fitter {
  return ({ family, magic, text, data, source }) => {
    if (family !== 'pdp11-aout') return undefined;
    if (magic !== magicOf(user))
      return {
        mismatch: `Its magic number is 0${magic?.toString(8)}, but the core's program had 0${magicOf(user).toString(8)}`,
      };
    const size = Number(text.end);
    if (magic !== 0o407) {
      const fits = Math.ceil(size / CLICK) === user.u_tsize && data.end - data.start <= user.u_dsize * CLICK;
      return fits
        ? { codeBias: 0n, dataBias: 0n, onlyBy: 'its kind and size' }
        : { mismatch: "Its size is not that of the core's program" };
    }
    const dumped = memory.readAvailable(0n, size);
    const changed = source.read(text.offset, size).filter((byte, index) => byte !== dumped[index]).length;
    return changed <= size * MAX_CHANGED_SHARE
      ? { codeBias: 0n, dataBias: 0n }
      : { mismatch: 'Its text differs from the text in the core' };
  };
}

function parse(edition: Edition, source: ByteSource): Core {
  const page = sliceOf(source, 0, USER_PAGE_SIZE, ABI);
  const user = edition.user.read(page);
  if (!user) throw new Refusal(`This file is too short to hold the user structure of a ${edition.title}.`);
  const warnings = new Warnings();
  const { text, data, stack } = regionsOf(user);
  const memory = addressSpaceOf([data, stack, ...(user.u_sep ? [] : [text])], source, ABI, warnings);
  const saved = subSlice(page, REGISTERS_OFFSET);
  const floating = edition.floating(page);
  const process = edition.process(page, memory);
  const general = (): Field[] => registers.fields(saved);
  return {
    format: { name: edition.name, title: edition.title },
    os: { name: 'unix', title: 'Unix' },
    cpu: pdp11,
    abi: ABI,
    radix: 'octal',
    source,
    sections: [
      structSection('User structure', edition.user, source, 0, ABI),
      structSection('Floating registers', floating.layout, source, floating.offset, ABI),
      structSection('General registers', registers, source, REGISTERS_OFFSET, ABI),
      ...memorySections(memory, source),
    ],
    describeGap: ({ offset }) =>
      offset >= USER_PAGE_SIZE ? undefined : edition === SIXTH ? KERNEL_STACK : REST_OF_PAGE,
    process: {
      ...process,
      uid: user.u_ruid,
      gid: user.u_rgid,
      euid: user.u_uid,
      egid: user.u_gid,
      facts: [...factsOf(user), ...(process.facts ?? [])],
    },
    ...edition.death(page, registers.readPart(saved).trap),
    threads: [
      {
        crashed: true,
        ...threadState({
          cpu: pdp11,
          wordSize: 2,
          general,
          others: () => floating.layout.fields(subSlice(page, floating.offset)),
        }),
      },
    ],
    memory,
    instructions: user.u_sep
      ? new AddressSpace(text.end > 0n && text.end <= memory.limit ? [text] : [], source, ABI)
      : undefined,
    hasCompleteMap: true,
    modules: [],
    fit: fitter(user, memory),
    ...extentAndWarnings(source, memory, warnings, USER_PAGE_SIZE),
    caveats: [],
  };
}

function formatOf(edition: Edition): Format {
  return {
    name: edition.name,
    title: `a ${edition.title}`,
    recognise: (source) => recognise(edition, source),
    parse: (source) => parse(edition, source),
  };
}

export const unixV6 = formatOf(SIXTH);
export const unixV7 = formatOf(SEVENTH);
