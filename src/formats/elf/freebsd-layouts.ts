import type { Field } from '../../bytes/field';
import { chars, i32, raw, u32, u64, word } from '../../bytes/scalars';
import { alignUp, type Slice, subSlice } from '../../bytes/source';
import { type Decoder, type Layout, type Member, struct } from '../../bytes/struct';
import { cString } from '../../bytes/text';
import { protectionOf } from '../../elf/segments';
import { freebsd } from '../../os/freebsd';
import { signalField, signalSet } from '../../os/system';
import { checkMappingCount } from './container';
import type { MappedFile } from './dialect';
import { siginfoOf } from './siginfo';

export function prstatusOf(
  registers: Member | undefined,
  wordSize: number,
): Layout<{ pr_cursig: number; pr_pid: number }> {
  return struct('prstatus', {
    pr_version: i32,
    pr_statussz: word.decimal().means('Size of this structure'),
    pr_gregsetsz: word.decimal().means('Size of the general registers'),
    pr_fpregsetsz: word.decimal().means('Size of the floating-point registers'),
    pr_osreldate: i32.means("The kernel's version"),
    pr_cursig: signalField(freebsd, i32),
    pr_pid: i32.means('Thread id'),
    ...(wordSize === 8 && { padding: raw(4) }),
    ...(registers && { pr_reg: registers }),
  });
}

export const prpsinfo = struct('prpsinfo', {
  pr_version: i32,
  pr_psinfosz: word.decimal().means('Size of this structure'),
  pr_fname: chars(17).means("The program's name"),
  pr_psargs: chars(81).means('The start of the command line'),
  pr_pid: i32.means('Process id; old kernels leave it out'),
});

export const thrmisc = struct('thrmisc', { pr_tname: chars(20).means("The thread's name") });

/** The procstat notes each begin with this. */
export const sizePrefix = struct('procstat', { structsize: u32.means('Size of the structure that follows') });

export const kinfoProc = struct('kinfo_proc', {
  ki_structsize: i32,
  ki_layout: i32,
  ...Object.fromEntries(
    'args paddr addr tracep textvp fd vmspace wchan'
      .split(' ')
      .map((name) => [`ki_${name}`, word.means('Kernel pointer')]),
  ),
  ki_pid: i32.means('Process id'),
  ki_ppid: i32.means('Parent process'),
  ki_pgid: i32.means('Process group'),
  ki_tpgid: i32.means("The terminal's process group"),
  ki_sid: i32.means('Session'),
});

export const PL_FLAG_SI = 0x20;

export const lwpinfo = struct('ptrace_lwpinfo', {
  pl_lwpid: i32.means('Thread id'),
  pl_event: i32.named({ 0: 'PL_EVENT_NONE', 1: 'PL_EVENT_SIGNAL' }),
  pl_flags: u32.flags({ 4: 'PL_FLAG_SCE', 8: 'PL_FLAG_SCX', 16: 'PL_FLAG_EXEC', [PL_FLAG_SI]: 'PL_FLAG_SI' }),
  pl_sigmask: signalSet(freebsd, u32, 4).means('Blocked signals'),
  pl_siglist: signalSet(freebsd, u32, 4).means('Pending signals'),
});

export const siginfo = siginfoOf(
  freebsd,
  {
    si_signo: signalField(freebsd, i32),
    si_errno: i32,
    si_code: i32,
    si_pid: i32.means('The sender, if it was sent'),
    si_uid: u32,
    si_status: i32,
  },
  { address: { si_addr: word.address('The fault address') } },
);

export function siginfoIn(info: Slice): Slice {
  const { wordSize } = info.abi;
  return subSlice(info, alignUp(lwpinfo.size(info.abi), wordSize), wordSize === 8 ? 80 : 64);
}

const PATH_OFFSET = 136;

const vmentry = struct('kinfo_vmentry', {
  kve_structsize: u32.means('Size of this entry'),
  kve_type: i32,
  kve_start: u64.address(),
  kve_end: u64,
  kve_offset: u64.means('Offset in the mapped file'),
  kve_protection: u32.hex().explained(protectionOf).at(56),
});

function* vmentries(list: Slice): Generator<{ file: MappedFile; entry: Slice }> {
  for (let at = 0; ; ) {
    const values = vmentry.read(subSlice(list, at));
    if (!values || values.kve_structsize < PATH_OFFSET) return;
    const entry = subSlice(list, at, values.kve_structsize);
    const { kve_start: start, kve_end: end, kve_offset: offset } = values;
    const path = cString(entry.bytes.subarray(PATH_OFFSET));
    yield { file: { start, end, offset, path, permissions: protectionOf(values.kve_protection) }, entry };
    at += values.kve_structsize;
  }
}

export function readVmmap(list: Slice): MappedFile[] {
  const files: MappedFile[] = [];
  for (const { file } of vmentries(list)) checkMappingCount(files.push(file));
  return files;
}

export const vmmapDecoder: Decoder = {
  name: vmentry.name,
  fields: (list) =>
    [...vmentries(list)].map(({ file, entry }, index): Field => {
      const path = {
        name: 'kve_path',
        offset: entry.offset + PATH_OFFSET,
        size: Math.max(0, entry.bytes.length - PATH_OFFSET),
        value: `"${file.path}"`,
      };
      return {
        name: `[${index}]`,
        offset: entry.offset,
        size: entry.bytes.length,
        value: file.path,
        children: [...vmentry.fields(entry), path],
      };
    }),
};
