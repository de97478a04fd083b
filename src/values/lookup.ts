/** What a name means, seen from a frame. */
import { binariesFrom, binaryAt } from '../model/core';
import type { Definition } from '../model/debug-info';
import { nameParts } from '../model/qualified-names';
import type { Type } from '../model/types';
import type { Scope } from './scope';

/** Those of the frame's own unit first, then its module's, the program's and the libraries'. */
export function* definitionsOf({ core, machine: { address } }: Scope, name: string): Generator<Definition> {
  if (address !== undefined) yield* binaryAt(core, address)?.debugInfo()?.definitionsNear(name, address) ?? [];
  for (const binary of binariesFrom(core, address)) yield* binary.debugInfo()?.definitions(name) ?? [];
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
