/** The variables that lie in a register, or in a word of the stack. */
import { unlessDamaged } from '../../../bytes/cursor';
import { remembered } from '../../../bytes/lazy';
import type { Extent } from '../../../bytes/sorted';
import type { Core, Thread } from '../../../model/core';
import { backtrace } from '../../../unwind/backtrace';
import { frameScope } from '../../../values/scope';
import { Value } from '../../../values/value';
import { variablesIn } from '../../../values/variables';
import { membersIn } from './layout';

const KEPT_FRAMES = 256;

export interface Holders {
  inRegister(name: string, frame: number): string[];
  /** Arguments can lie in the caller's part of the stack, so the callee is asked too. */
  inWord(word: Extent, frame: number): string[];
}

export function holdersOf(core: Core, thread: Thread): Holders {
  const { frames } = backtrace(core, thread);
  const valuesOf = remembered((index: number) => {
    const values = unlessDamaged(() => {
      const scope = frameScope(core, thread, frames, index);
      return variablesIn(scope).map((variable) => ({ name: variable.name, value: Value.of(scope, variable) }));
    });
    return values ?? [];
  }, KEPT_FRAMES);

  /** Of a frame and the calls that were inlined with it, and of `callees` frames further in. */
  function valuesAround(index: number, callees: number): ReturnType<typeof valuesOf> {
    const depth = frames[index]?.depth ?? 0;
    const isNear = (at: number): boolean => {
      const own = frames[at]?.depth;
      return own !== undefined && own <= depth && own >= depth - callees;
    };
    let first = index;
    while (isNear(first - 1)) first--;
    const found: ReturnType<typeof valuesOf> = [];
    for (let at = first; isNear(at); at++)
      if (!frames[at]?.isTailCall && !frames[at]?.isDoubtful) found.push(...valuesOf(at));
    return found;
  }

  return {
    inRegister(register, frame) {
      const names = valuesAround(frame, 0).flatMap(({ name, value: { place } }) => {
        const isHeld = place.pieces.some(({ source }) => 'register' in source && source.register.name === register);
        return isHeld ? (place.pieces.length > 1 ? `part of ${name}` : name) : [];
      });
      return [...new Set(names)];
    },

    inWord(word, frame) {
      const names = valuesAround(frame, 1)
        .flatMap(({ name, value }) => membersIn(value, name, word))
        .sort((a, b) => Number(a.start - b.start))
        .map(({ name, start }) => (start < word.start ? `${name}+${word.start - start}` : name));
      return [...new Set(names)];
    },
  };
}
