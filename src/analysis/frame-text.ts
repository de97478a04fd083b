import { counted, inRadix, type Radix } from '../bytes/notation';
import { baseName } from '../bytes/text';
import type { Lack } from '../model/binary';
import { binaryAt, type Core, codeSpaceOf, fileToDrop, type Module } from '../model/core';
import type { Frame } from '../unwind/backtrace';
import { nameCode, symbolText } from './explain';

/** `parse(03, 0177736)`, `main`, `main+0x14` or `libc.so.6+0x8aeec`: as much as is known of a frame. */
export function frameText(core: Core, frame: Frame, radix: Radix): string | undefined {
  const { function: name, offset = 0n, line } = frame.place;
  const words = frame.arguments?.map((word) => inRadix(word, radix)).join(', ');
  if (words !== undefined) return `${name ?? '?'}(${words})`;
  if (frame.isTrampoline) return '<signal handler called>';
  if (name) return symbolText({ name, offset: line ? 0n : offset }, radix);
  if (frame.place.isGenerated) return '<generated code>';
  const isData = codeSpaceOf(core).regionAt(frame.pc)?.permissions?.[2] === '-';
  return nameCode(core, frame.pc, radix) ?? (isData ? '<not code>' : undefined);
}

export function sourceText({ place: { file, line } }: Frame): string | undefined {
  return file && `${baseName(file)}:${line}`;
}

/** What is missing for a module. With no binary and no dumped headers, that is everything. */
export function lacksOf(core: Core, { start }: Pick<Module, 'start'>): readonly Lack[] {
  return binaryAt(core, start)?.lacks() ?? ['code', 'symbols', 'unwind tables', 'lines'];
}

/** Which files would name more of these frames. */
export function adviceOnNames(core: Core, frames: readonly Frame[]): string | undefined {
  const nameless = frames.filter(({ place, isTrampoline }) => !place.function && !place.isGenerated && !isTrampoline);
  const wanted = new Set<string>();
  let count = 0;
  for (const { pc, place } of nameless) {
    if (place.module?.startsWith('[') || (!place.module && core.hasCompleteMap && core.modules.length > 0)) continue;
    const hasFile = binaryAt(core, pc - 1n)?.files.length;
    wanted.add(`${hasFile ? 'the debug file of ' : ''}${fileToDrop(core, pc - 1n)}`);
    count++;
  }
  const names = [...wanted]
    .slice(0, 3)
    .join(', ')
    .replace(/, (?!.*, )/, ' and ');
  return count > 0 ? `Drop ${names} to name ${counted(count, 'frame')}.` : undefined;
}

/** How far a backtrace can be trusted. */
export function backtraceNotes({ cpu }: Core, frames: readonly Frame[]): string[] {
  return [
    frames.some(({ isDoubtful }) => isDoubtful) && 'A doubtful frame is a guess, or was reached from one.',
    frames.some(({ isDoubtful, trust }) => isDoubtful && trust === 'scan') &&
      'A scan can miss frames, and can show stale ones.',
    frames.some(({ isDoubtful, trust }) => isDoubtful && trust === 'link-register') &&
      'A caller from the link register may be left over from an earlier call.',
    cpu.frames?.limit,
  ].filter((note) => typeof note === 'string');
}
