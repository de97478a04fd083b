/** What is at hand for some frames, and what would help. Only the program's own frames make a file wanted. */
import { diagnose } from '../../analysis/diagnosis';
import { counted } from '../../bytes/notation';
import { baseName } from '../../bytes/text';
import type { OpenFile } from '../../engine/open-file';
import { sourceFor } from '../../engine/source-files';
import type { Binary } from '../../model/binary';
import { binaryAt, type Core, fileToDrop } from '../../model/core';
import { libraryOf } from '../../runtimes/own-frames';
import { backtrace, type Frame } from '../../unwind/backtrace';
import { lookupAddress } from '../../unwind/by-table';
import { sourceAround } from './code/source-text';
import { declarationsIn } from './code/source-values';
import { scopeAt } from './variables';

/** Deeper frames are a recursion's, and name no other file. */
const MAX_FRAMES = 2000;
const MAX_UNUSED = 20;

export interface FileRow {
  readonly name: string;
  readonly state: 'present' | 'wanted' | 'edited' | 'optional' | 'unused';
  /** What it gives, or would give. */
  readonly note: string;
  /** Its path, or more on what to drop. */
  readonly about?: string;
}

interface Use {
  readonly frame: Frame;
  readonly thread: number;
  readonly number: number;
  readonly isOwn: boolean;
}

function grouped(uses: readonly Use[], keyOf: (frame: Frame) => string | undefined): [string, [Use, ...Use[]]][] {
  const groups = new Map<string, [Use, ...Use[]]>();
  for (const use of uses) {
    const key = keyOf(use.frame);
    if (key !== undefined && !groups.get(key)?.push(use)) groups.set(key, [use]);
  }
  return [...groups];
}

function giftsOf(binary: Binary, uses: readonly Use[]): string {
  const lacks = binary.lacks();
  const hasLines = uses.some(({ frame }) => frame.place.line);
  const hasVariables = uses.some(
    ({ frame }) => binary.debugInfo()?.scopesAt(lookupAddress(frame))[0]?.variables().length,
  );
  const gifts = [
    !lacks.includes('code') && 'code',
    hasLines ? 'lines' : !lacks.includes('symbols') && 'names',
    hasVariables && 'variables',
  ];
  return gifts.filter(Boolean).join(', ');
}

/** How many of the program's frames are guesses, if all of them lie behind this frame of a library. */
function guessesBehind({ thread, number }: Use, all: readonly Use[]): number {
  const own = all.filter((use) => use.thread === thread && use.isOwn && use.frame.place.module);
  return own[0]?.frame.isDoubtful && own[0].number > number ? own.length : 0;
}

function moduleRows(core: Core, name: string, uses: readonly [Use, ...Use[]], all: readonly Use[]): FileRow[] {
  const [{ frame }] = uses;
  const [binary, about] = [binaryAt(core, lookupAddress(frame)), frame.place.module];
  const own = uses.filter(({ isOwn }) => isOwn);
  const nameless = (own.length > 0 ? own : uses).filter((use) => !use.frame.place.function).length;
  const naming = nameless > 0 ? `would name ${counted(nameless, 'frame')}` : undefined;
  const guessed = binary?.files.length || own.length > 0 ? 0 : guessesBehind(uses[0], all);
  if (guessed > 0) return [{ name, state: 'wanted', note: `would check ${counted(guessed, 'doubtful frame')}`, about }];
  if (!binary?.files.length)
    return own.length > 0
      ? [{ name, state: 'wanted', note: naming ?? 'would give lines and variables', about }]
      : [{ name, state: 'optional', note: ['optional', naming].filter(Boolean).join(', '), about }];

  const rows: FileRow[] = [{ name, state: 'present', note: giftsOf(binary, uses), about }];
  const lacks = own.length > 0 ? binary.lacks() : [];
  const want = (what: string, note: string, how: string): number =>
    rows.push({ name: what, state: 'wanted', note, about: how });
  if (lacks.includes('lines') || (naming && lacks.some((lack) => lack.endsWith('symbols'))))
    want(
      `debug file of ${name}`,
      naming ?? 'would give lines and variables',
      'Or the same build before it was stripped',
    );
  else if (lacks.includes('code'))
    want(`${name} itself`, 'would give the code', 'Its debug file does not hold the code');
  for (const lack of ['the dwz file', '.dwo files'] as const)
    if (lacks.includes(lack))
      want(`${lack} of ${name}`, 'would give variables', 'Part of its debug information is there');
  return rows;
}

function sourceRows(core: Core, path: string, uses: readonly [Use, ...Use[]], sources: readonly OpenFile[]): FileRow[] {
  const [{ frame, thread, number }] = uses;
  const [name, frames] = [
    baseName(path),
    uses.at(-1)?.number === MAX_FRAMES - 1 ? 'many frames' : counted(uses.length, 'frame'),
  ];
  const recorded = { file: path, line: frame.place.line ?? 1, md5: frame.place.md5, core };
  const { from, warning, isVerified } = sourceAround(sources, recorded, () =>
    declarationsIn(scopeAt(core, thread, number)),
  );
  if (warning) return [{ name, state: 'edited', note: 'edited since the build', about: warning }];
  if (from)
    return [{ name, state: 'present', note: `source of ${frames}${isVerified ? ', as compiled' : ''}`, about: from }];
  return uses.some(({ isOwn }) => isOwn) ? [{ name, state: 'wanted', note: `would show ${frames}`, about: path }] : [];
}

function usesOf(core: Core, thread: number): Use[] {
  const own = core.threads[thread];
  return (own ? backtrace(core, own).frames.slice(0, MAX_FRAMES) : [])
    .map((frame, number) => ({ frame, thread, number, isOwn: !libraryOf(core, frame) }))
    .filter(({ frame }) => !frame.isTrampoline && !frame.place.isGenerated);
}

const ORDER: readonly FileRow['state'][] = ['wanted', 'edited', 'present', 'optional', 'unused'];

export function fileChecklist(core: Core, thread: number, sources: readonly OpenFile[]): FileRow[] {
  const uses = [...new Set([diagnose(core).place?.thread ?? 0, thread])].flatMap((each) => usesOf(core, each));
  const isInNoFile = ({ place: { module } }: Frame): boolean =>
    module ? module.startsWith('[') : core.hasCompleteMap === true && core.modules.length > 0;
  const modules = grouped(uses, (frame) => (isInNoFile(frame) ? undefined : fileToDrop(core, lookupAddress(frame))));
  const paths = grouped(uses, ({ place }) => place.file);
  const isUsed = (source: OpenFile): boolean => paths.some(([file]) => sourceFor([source], { file }));
  const unused = new Set(sources.filter((source) => !source.isFound && !isUsed(source)).map(({ name }) => name));
  return [
    ...modules.flatMap(([name, own]) => moduleRows(core, name, own, uses)),
    ...paths.flatMap(([path, own]) => sourceRows(core, path, own, sources)),
    ...[...unused]
      .slice(0, MAX_UNUSED)
      .map((name): FileRow => ({ name, state: 'unused', note: 'not used by these frames' })),
  ].sort((a, b) => ORDER.indexOf(a.state) - ORDER.indexOf(b.state));
}
