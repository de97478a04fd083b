/** The class that a C++ object really has, by its virtual table. */
import { unlessDamaged } from '../bytes/cursor';
import { attached } from '../bytes/lazy';
import { binaryAt, type Core, moduleAt } from '../model/core';
import type { Type } from '../model/types';
import { typeNamed } from './lookup';
import type { Scope } from './scope';
import { plainType, pointerTo, unaliased } from './types';
import type { Value } from './value';

const MAX_BASES = 32;
const MAX_METHODS_TRIED = 16;

function isPolymorphic(scope: Scope, type: Type, depth = 0): boolean {
  const plain = plainType(scope, type);
  if (plain.kind !== 'record' || plain.language === 'rust' || depth > MAX_BASES) return false;
  return plain
    .members()
    .some(
      (member) =>
        member.name?.startsWith('_vptr') ||
        (member.isBase && member.offset === 0 && isPolymorphic(scope, member.type(), depth + 1)),
    );
}

/** A demangler and a compiler can spell a template's arguments differently, but a method's `this` needs no spelling. */
function byMethod(table: Value, name: string): Type | undefined {
  const { core } = table.scope;
  for (let slot = 0; slot < MAX_METHODS_TRIED; slot++) {
    const code = unlessDamaged(() => table.element(slot).bits()) ?? 0n;
    const binary = binaryAt(core, code);
    const rest = binary?.codeName(code)?.name.startsWith(`${name}::`) ? binary.debugInfo()?.scopesAt(code) : undefined;
    const self = rest
      ?.at(-1)
      ?.variables()
      .find((each) => each.name === 'this');
    const pointer = self && unaliased(self.type());
    if (pointer?.kind === 'pointer') return unaliased(pointer.target());
  }
  return undefined;
}

/** The name of the class whose virtual table holds an address. */
function classAt(core: Core, address: bigint): string | undefined {
  const start = moduleAt(core.modules, address)?.start;
  const binaries = [binaryAt(core, start ?? address) ?? core.binaries ?? []].flat();
  const symbol = binaries.map((binary) => binary.dataName(address)).find(Boolean);
  return /^vtable for (.*)/.exec(symbol?.name ?? '')?.[1];
}

const classes = attached((_: Core) => new Map<bigint, Type | undefined>());

/** The whole object, of which `value` may be a base. Without a table to go by, it is `value` itself. */
export function withDynamicType(value: Value): Value {
  const { scope, type } = value;
  const whole = unlessDamaged(() => {
    const { address } = value;
    if (address === undefined || !isPolymorphic(scope, type)) return undefined;
    const word = pointerTo(scope, type);
    const table = value.as(pointerTo(scope, word));
    const known = classes(scope.core);
    if (!known.has(table.bits())) {
      const name = classAt(scope.core, table.bits());
      known.set(table.bits(), name ? (byMethod(table, name) ?? typeNamed(scope, name)) : undefined);
    }
    const actual = known.get(table.bits());
    return actual && value.at(address + table.element(-2).bits(), actual);
  });
  return whole ?? value;
}
