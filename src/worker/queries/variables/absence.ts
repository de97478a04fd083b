/** Why there are no variables to show, and what would help. */

import { binaryAt, type Core, fileToDrop } from '../../../model/core';
import { libraryOf } from '../../../runtimes/own-frames';
import type { Frame } from '../../../unwind/backtrace';
import { lookupAddress } from '../../../unwind/by-table';
import type { Scope } from '../../../values/scope';

export function hasDebugInfo({ binaries = [] }: Core): boolean {
  return binaries.some((binary) => binary.debugInfo());
}

export function whyNoVariables({ core, frame, function: own }: Scope): string {
  if (!frame) return 'This core has no frame, so it has no arguments or locals.';
  const name = frame.place.function ? `\`${frame.place.function}\`` : 'This frame';
  if (frame.isTrampoline) return 'This frame is the return from a signal handler, and has no variables.';
  if (own) return `${name} has no arguments or locals here${frame.place.line ? ', or was built with `-g1`' : ''}.`;
  if (frame.place.isGenerated) return 'This code was generated as the program ran, so nothing describes its variables.';
  const address = lookupAddress(frame);
  const binary = binaryAt(core, address);
  const file = fileToDrop(core, address);
  if (!binary?.files.length) return `Drop ${file}, built with \`-g\`, to see this frame's variables.`;
  return binary.debugInfo()
    ? `The debug information of ${file} does not describe this frame's variables.`
    : `Variables need DWARF debug information, and ${file} has none. Drop its debug file, or build it with \`-g\`.`;
}

export function whyNoGlobals(core: Core, text: string): string {
  if (!hasDebugInfo(core)) return 'Drop the program, built with `-g`, or its debug file, to search its globals.';
  return text.trim() ? 'No global has that in its name.' : 'The debug information describes no global.';
}

/** The next one outwards that the debug information knows, the program's own if there is one. */
export function nextDescribed(core: Core, frames: readonly Frame[], index: number): number | undefined {
  const isNext = ({ place }: Frame, at: number): boolean => at > index && place.line !== undefined;
  return [frames.findIndex((frame, at) => isNext(frame, at) && !libraryOf(core, frame)), frames.findIndex(isNext)].find(
    (at) => at >= 0,
  );
}
