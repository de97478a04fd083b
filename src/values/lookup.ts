/** What a name means, seen from a frame. */
import { binariesFrom, binaryAt } from '../model/core';
import type { Definition, Effort } from '../model/debug-info';
import { nameParts } from '../model/qualified-names';
import type { Type } from '../model/types';
import type { Scope } from './scope';

/** For a name that the user wrote. */
export const effortFor = ({ isThorough }: Scope): Effort => (isThorough ? 'utmost' : 'full');

/**
 * Those of the frame's own unit first, then its module's, the program's and the libraries'. Unless the scope is
 * thorough or a greater effort is asked for, no library and no large program is scanned.
 */
export function* definitionsOf(scope: Scope, name: string, effort?: Effort): Generator<Definition> {
  const [{ core }, { address }] = [scope, scope.machine];
  const own = address === undefined ? undefined : binaryAt(core, address);
  if (address !== undefined) yield* own?.debugInfo()?.definitionsNear(name, address) ?? [];
  const [binaries, [program]] = [binariesFrom(core, address), binariesFrom(core)];
  for (const binary of effort ? [] : binaries)
    yield* binary.debugInfo()?.definitions(name, binary === own || binary === program ? 'brief' : 'least') ?? [];
  for (const binary of effort || scope.isThorough ? binaries : [])
    yield* binary.debugInfo()?.definitions(name, effort ?? 'utmost') ?? [];
}

/** `name` inside each of the classes and namespaces around the frame's function, and then by itself. */
export function qualifications(scope: Scope, name: string): string[] {
  if (name.startsWith('::')) return [name.slice(2)];
  const around = nameParts(scope.function?.enclosing() ?? '').filter(Boolean);
  return [...around.map((_, at) => [...around.slice(0, around.length - at), name].join('::')), name];
}

/** By its whole name. A declaration does not count. */
export function typeNamed(scope: Scope, name: string, accepts: (type: Type) => boolean = () => true): Type | undefined {
  for (const found of definitionsOf(scope, name))
    if (found.kind === 'type' && !(found.type.kind === 'record' && found.type.isDeclaration) && accepts(found.type))
      return found.type;
  return undefined;
}
