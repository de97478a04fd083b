import type { Place } from '../bytes/field';
import { type Core, codeSpaceName } from '../model/core';

export interface NamedPlace {
  readonly name: string;
  readonly place: Place;
}

/** More are gathered from each binary than are shown, so that the best are among them. */
const SURPLUS = 25;

/** Whether a function's name and parameters are followed by those of a lambda or a static in it. */
export function isInnerName(afterName: string): boolean {
  let depth = 0;
  for (const [token] of afterName.matchAll(/::|->|[<>()]/g)) {
    if (token === '::' && depth === 0) return true;
    depth += Number('<('.includes(token)) - Number('>)'.includes(token));
  }
  return false;
}

/** A name can be given without its parameters. */
function closeness(name: string, text: string): number {
  if (name === text || (name.startsWith(`${text}(`) && !isInnerName(name.slice(text.length)))) return 0;
  return name.toLowerCase().startsWith(text.toLowerCase()) ? 1 : 2;
}

/** The closest first, and among equals the program's own. */
export function symbolsLike(core: Core, text: string, limit: number): NamedPlace[] {
  const binaries = (core.binaries ?? []).toSorted(
    (a, b) => Number(b.isCode(core.entry ?? 0n)) - Number(a.isCode(core.entry ?? 0n)),
  );
  const found = binaries.flatMap((binary) => binary.symbolsLike(text, limit * SURPLUS));
  return [...new Map(found.map((each) => [`${each.name} ${each.address}`, each])).values()]
    .sort((a, b) => closeness(a.name, text) - closeness(b.name, text))
    .slice(0, limit)
    .map(({ name, address, isCode }) => ({
      name,
      place: { space: isCode ? codeSpaceName(core) : 'memory', position: address },
    }));
}

export function symbolNamed(core: Core, text: string): Place | undefined {
  const [best] = symbolsLike(core, text, 1);
  return best && closeness(best.name, text) === 0 ? best.place : undefined;
}
