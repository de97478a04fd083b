/** From `file:line` to code. */
import type { LineCode } from '../../model/binary';
import { binariesFrom, type Core } from '../../model/core';

const partsOf = (path: string): string[] => path.split(/[\\/]/).reverse();

/** How many parts two paths share at their ends. A log may come from a build in another folder. */
export function sharedEnd(one: string, other: string): number {
  const [ones, others] = [partsOf(one), partsOf(other)];
  const differing = ones.findIndex((part, index) => part !== others[index]);
  return differing < 0 ? ones.length : differing;
}

/** In each function, the first code of this line, or else of the next line that has any, as GDB's `break` finds it. */
export function codeOfLine(core: Core, path: string, line: number): LineCode[] {
  for (const binary of binariesFrom(core)) {
    const found = binary.codeFromLine(partsOf(path)[0] ?? '', line);
    const closest = found.reduce((most, { file }) => Math.max(most, sharedEnd(file, path)), 0);
    const inFile = found
      .filter(({ file }) => sharedEnd(file, path) === closest)
      .sort((a, b) => a.line - b.line || Number(a.address - b.address));
    const firsts = new Map<bigint, LineCode>();
    for (const code of inFile.filter((each) => each.line === inFile[0]?.line)) {
      const start = code.address - (binary.codeName(code.address)?.offset ?? 0n);
      if (!firsts.has(start)) firsts.set(start, code);
    }
    if (firsts.size > 0) return [...firsts.values()];
  }
  return [];
}
