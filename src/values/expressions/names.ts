/** What a name or a register in an expression stands for. */
import { Refusal } from '../../bytes/refusal';
import { binariesFrom, binaryAt } from '../../model/core';
import type { Definition } from '../../model/debug-info';
import { nameParts } from '../../model/qualified-names';
import { type Type, VOID } from '../../model/types';
import { backtrace } from '../../unwind/backtrace';
import { stateOf } from '../../unwind/states';
import { definitionsOf, effortFor, qualifications } from '../lookup';
import { frameScope, processScope, type Scope } from '../scope';
import { arrayOf, pointerTo } from '../types';
import { Value } from '../value';
import { valueOfVariable, variablesIn } from '../variables';
import { BOOLEAN, integerType, wellKnownType } from './built-in-types';

/** A symbol with no debug information has an address, but needs a cast to have a value. */
export const UNKNOWN: Type = { kind: 'void', name: '<data with no debug information>' };
const CODE: Type = { kind: 'function', returns: () => VOID, parameters: () => [] };
const MAX_FRAMES_SEARCHED = 10_000;

export type Meaning = Value | { readonly type: Type };

function meaningOf(scope: Scope, found: Definition): Meaning {
  if (found.kind === 'variable') return valueOfVariable(scope, found.variable);
  if (found.kind === 'type') return { type: found.type };
  return Value.from(
    scope,
    found.type,
    found.kind === 'function' ? { address: found.address } : { number: found.value },
  );
}

function local(scope: Scope, name: string): Value | undefined {
  const variable = variablesIn(scope).find((each) => each.name === name);
  return variable && Value.of(scope, variable);
}

export function staticMember(object: Value, name: string, depth = 0): Value | undefined {
  const { plain, scope } = object;
  if (plain.kind !== 'record' || depth > 16) return undefined;
  const own = plain.statics().find((each) => nameParts(each.name).at(-1) === name);
  const bases = plain.members().filter(({ isBase }) => isBase);
  return own
    ? valueOfVariable(scope, own)
    : bases.map((base) => staticMember(object.part(base), name, depth + 1)).find(Boolean);
}

/** A lambda's `this` holds what it captured. */
function memberOfThis(scope: Scope, name: string): Value | undefined {
  const objects = ['this', '__closure']
    .flatMap((each) => local(scope, each) ?? [])
    .filter(({ plain }) => plain.kind === 'pointer');
  return objects.map((self) => self.target().find(name) ?? staticMember(self.target(), name)).find(Boolean);
}

/** `function::variable`: in the innermost frame of that function, or else among its static locals. */
function inFunction(scope: Scope, parts: readonly string[]): Value | undefined {
  const [{ core, thread }, owner, name = ''] = [scope, parts.slice(0, -1).join('::'), parts.at(-1)];
  const frames = thread ? backtrace(core, thread).frames : [];
  const index = frames
    .slice(0, MAX_FRAMES_SEARCHED)
    .findIndex(({ place }) => place.function?.replace(/\(.*/, '') === owner);
  if (thread && index >= 0) return local(frameScope(core, thread, frames, index), name);
  for (const found of definitionsOf(scope, owner, effortFor(scope))) {
    const own =
      found.kind === 'function'
        ? binaryAt(core, found.address)?.debugInfo()?.scopesAt(found.address).at(-1)
        : undefined;
    if (found.kind === 'function')
      return local({ core, thread, machine: processScope(core, thread).machine, function: own }, name);
  }
  return undefined;
}

function symbol(scope: Scope, name: string): Value | undefined {
  for (const binary of binariesFrom(scope.core, scope.machine.address))
    for (const isCode of [false, true]) {
      const address = binary.addressOf(name, isCode);
      if (address !== undefined) return Value.from(scope, isCode ? CODE : UNKNOWN, { address });
    }
  return undefined;
}

/** In C a tag such as `struct stat` gives way to a variable or a function of its name. */
function best(definitions: Iterable<Definition>, wantsType: boolean): Definition | undefined {
  let fallback: Definition | undefined;
  for (const found of definitions) {
    const isTag = found.kind === 'type' && found.type.kind !== 'alias' && found.type.kind !== 'base';
    if (wantsType ? isTag : !(isTag && found.type.language === 'c')) return found;
    if (!wantsType) fallback ??= found;
  }
  return fallback;
}

/** Within each module, the innermost namespace wins. No module is read for a name that a nearer one has. */
function defined(scope: Scope, name: string, wantsTag: boolean): Definition | undefined {
  const [
    names,
    {
      core,
      machine: { address },
    },
  ] = [qualifications(scope, name), scope];
  const near = address === undefined ? undefined : binaryAt(core, address)?.debugInfo();
  const searches = [
    (each: string) => near?.definitionsNear(each, address ?? 0n),
    ...binariesFrom(core, address).map(
      (binary) => (each: string) => binary.debugInfo()?.definitions(each, effortFor(scope)),
    ),
  ];
  for (const search of searches)
    for (const each of names) {
      const found = best(search(each) ?? [], wantsTag);
      if (found) return found;
    }
  return undefined;
}

/** After `struct`, `union`, `class` or `enum`. */
export function taggedType(scope: Scope, name: string): Type | undefined {
  const own = scope.function?.typeNamed(name);
  const found = own && own.kind !== 'alias' ? { type: own } : defined(scope, name, true);
  return found && 'type' in found ? found.type : undefined;
}

/** An argument, a local or a member of `this`. Finding one never takes a search of the whole program. */
export function valueInFrame(scope: Scope, name: string): Value | undefined {
  return local(scope, name) ?? memberOfThis(scope, name);
}

export function meaningOfName(scope: Scope, name: string): Meaning | undefined {
  if (name === 'true' || name === 'false') return Value.from(scope, BOOLEAN, { number: BigInt(name === 'true') });
  if (name === 'nullptr' || name === 'NULL') return Value.from(scope, pointerTo(scope, VOID), { number: 0n });
  const near = valueInFrame(scope, name);
  if (near) return near;
  const type = scope.function?.typeNamed(name);
  if (type) return { type };
  const known = wellKnownType(scope.core, name);
  const found =
    scope.function?.enumeratorNamed(name) ?? (known && name.endsWith('_t') ? undefined : defined(scope, name, false));
  if (found) return meaningOf(scope, found);
  const parts = nameParts(name);
  return known ? { type: known } : ((parts.length > 1 ? inFunction(scope, parts) : undefined) ?? symbol(scope, name));
}

export function registerNamed(scope: Scope, written: string): Value {
  const { core, thread, frame } = scope;
  const { cpu } = core;
  const aliases = new Map([
    ['pc', cpu.pc],
    ['sp', cpu.sp],
    ['fp', cpu.framePointer],
  ]);
  const name = aliases.get(written.toLowerCase()) ?? written.toLowerCase();
  const all = thread?.registers() ?? [];
  const [whole, bits] = all.some((each) => each.name === name)
    ? [name]
    : (cpu.instructions?.register?.(name) ?? [name]);
  const register = all.find((each) => each.name === whole);
  if (!thread || !register) throw new Refusal(`This thread has no register $${written}.`);
  const state = frame?.depth ? stateOf(core, thread, frame) : undefined;
  const number = whole === cpu.pc && frame ? frame.pc : state ? state.registers.get(whole) : register.value;
  if (number === undefined) throw new Refusal(`$${written} is not known in this frame: a call may have changed it.`);
  const size = bits ? bits / 8 : register.size;
  const isAddress = !bits && [cpu.pc, cpu.sp, cpu.framePointer].includes(whole) && size === core.abi.wordSize;
  const type: Type = register.float
    ? { kind: 'base', name: size === 4 ? 'float' : size === 8 ? 'double' : 'long double', encoding: 'float', size }
    : isAddress
      ? pointerTo(scope, whole === cpu.pc ? CODE : VOID)
      : size > 16
        ? arrayOf(integerType(core, 8, false), BigInt(size / 8))
        : integerType(core, size, size <= 8);
  const source = { register: { name: whole, bits: number, size: register.size } };
  return new Value(scope, type, { pieces: [{ source, bits: size * 8 }], firstBit: 0 });
}
