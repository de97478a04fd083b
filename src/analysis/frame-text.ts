import { inRadix, type Radix } from '../bytes/notation';
import type { Core } from '../model/core';
import type { Frame } from '../unwind/backtrace';
import { nameCode, symbolText } from './explain';

/** `parse(03, 0177736)`, `main+0x14` or `libc.so.6+0x8aeec`: as much as is known of a frame. */
export function frameText(core: Core, frame: Frame, radix: Radix): string | undefined {
  const words = frame.arguments?.map((word) => inRadix(word, radix)).join(', ');
  if (words !== undefined) return `${frame.function ?? '?'}(${words})`;
  return frame.function
    ? symbolText({ name: frame.function, offset: frame.offset ?? 0n }, radix)
    : nameCode(core, frame.pc, radix);
}
