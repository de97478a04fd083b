import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { type Member, unwrapped } from '../bytes/archives';
import { byteSize } from '../bytes/notation';
import { Refusal } from '../bytes/refusal';
import { symbolFileModule } from '../bytes/symbol-file';
import { shellWords } from '../bytes/text';
import { lacksZeros, textFile } from '../bytes/text-file';
import type { Spill } from '../bytes/unpack/spill';
import { coresAmong, endOfCore, noCoreMessage, openMember } from '../formats/members';
import type { Core } from '../model/core';
import { withBinaries } from '../symbols';
import { findBinaries, type LocalBinary, localBinary } from './find-binaries';
import { splitFinder } from './find-split-files';
import { openLocalFile, sourceOf } from './local-file';
import { standardInput } from './standard-input';
import { systemPath } from './system-path';
import { temporaryFile } from './temporary-file';

const MAX_LISTED = 50;

export interface CoreOptions {
  readonly as?: string;
  readonly exe?: readonly string[];
  readonly sysroot?: string;
  readonly coreOnly?: boolean;
  readonly member?: string;
}

export const STANDARD_INPUT = '-';

export function checkSysroot({ sysroot }: CoreOptions): void {
  if (sysroot !== undefined && !statSync(systemPath(sysroot), { throwIfNoEntry: false })?.isDirectory())
    throw new Refusal(`${sysroot}: There is no such folder to use as the sysroot.`);
}

function membersOf(file: Pick<Member, 'name' | 'source'>, spill: Spill): Member[] {
  const work = unwrapped(file, spill, endOfCore);
  for (let step = work.next(); ; step = work.next()) if (step.done) return step.value;
}

function chosen(members: readonly Member[], wanted: string | undefined): Member {
  const cores = coresAmong(members);
  const path = wanted?.replace(/^(\.?\/)+/, '').normalize();
  const exact = members.filter((member) => member.path.normalize() === path);
  // Of two members with one path, tar too takes the later.
  const matches =
    path === undefined
      ? cores
      : exact.length > 0
        ? exact.slice(-1)
        : cores.filter((member) => member.name === path || basename(member.path) === path);
  if (matches.length === 1 && matches[0]) return matches[0];
  if (cores.length === 0) throw new Refusal(noCoreMessage(members));
  const list = cores
    .slice(0, MAX_LISTED)
    .map((core) => `${shellWords([core.path])} (${byteSize(core.source.size)})`)
    .join(', ');
  const trouble =
    wanted === undefined
      ? `It holds ${cores.length} cores`
      : `It holds ${matches.length > 0 ? 'several cores' : 'nothing'} named ${wanted}`;
  throw new Refusal(`${trouble}. Choose one with --member: ${list}${cores.length > MAX_LISTED ? ', …' : ''}.`);
}

/** The command shows no sources, and an archive can have a great many. */
function isIdleText({ source, damage, isFound }: Member): boolean {
  return isFound && damage.length === 0 && lacksZeros(source) && !symbolFileModule(textFile(source));
}

const MANY_THREADS = 10_000;

/** V8 sees that what was read of each thread lives on, and would then make each walk's garbage in its old heap. */
function keepGarbageYoung({ threads }: Core): void {
  if (threads.length > MANY_THREADS)
    process.getBuiltinModule('node:v8').setFlagsFromString('--no-allocation-site-pretenuring');
}

function about<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof Refusal ? new Refusal(`${path}: ${error.message}`) : error;
  }
}

/** `binaries` are all that were tried. Each of the core's own lists the ones that it uses. */
export function openWithBinaries(path: string, options: CoreOptions): { core: Core; binaries: LocalBinary[] } {
  const { as, exe = [], sysroot, coreOnly } = options;
  const spill = temporaryFile();
  checkSysroot(options);
  const named = exe.flatMap((each): LocalBinary[] => {
    const binary = localBinary(each);
    return about(each, () => membersOf(binary, spill)).map((member) =>
      member.source === binary.source ? binary : member,
    );
  });
  const source = path === STANDARD_INPUT ? standardInput(spill) : sourceOf(openLocalFile(path));
  return about(path === STANDARD_INPUT ? 'standard input' : path, () => {
    const file = { name: path === STANDARD_INPUT ? 'standard input' : basename(path), source };
    const members = as === 'raw' ? [{ ...file, path, damage: [], isFound: false }] : membersOf(file, spill);
    const member = chosen(members, options.member);
    const bare = openMember(member, as);
    keepGarbageYoung(bare);
    const given = [...named, ...members.filter((other) => other !== member && !isIdleText(other))];
    const binaries = coreOnly ? given : findBinaries(bare, path, given, sysroot);
    return { core: withBinaries(bare, binaries, coreOnly ? undefined : splitFinder(path, sysroot)), binaries };
  });
}

export function openLocalCore(path: string, options: CoreOptions = {}): Core {
  return openWithBinaries(path, options).core;
}
