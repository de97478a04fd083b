/** A module's DWARF, as the model has it. Nothing is read until it is asked for. */
import { unlessDamaged } from '../../bytes/cursor';
import { attached, remembered } from '../../bytes/lazy';
import type { DebugInfo, Definition, Effort } from '../../model/debug-info';
import { canonicalName, nameParts } from '../../model/qualified-names';
import { entryOf, subprogramOf } from './call-sites';
import { AT, TAG } from './constants';
import { type Die, dieAt } from './die';
import type { Setting } from './locations';
import { nameIndex } from './name-index';
import { enclosingName, qualifiedName } from './names';
import { scopesOf } from './scopes';
import { typeOf } from './types';
import type { Unit } from './unit';
import type { UnitIndex } from './unit-index';
import { nameKey, namesOf, withImports } from './unit-names';
import { enumeratorOf, functionScope, variableOf } from './variables';

const MAX_KEPT = 1024;
const MAX_HOMES = 8;
const indexOf = attached(nameIndex);

/** An enumerator goes by the name of what is around its enum, and in C++ by the enum's too. */
function enumeratorNamed(die: Die, wanted: string, setting: Setting): Definition | undefined {
  const position = scopesOf(die.unit).around(die.position);
  const [owner, name = ''] = [position === undefined ? undefined : dieAt(die.unit, position), die.name];
  const prefixes = owner ? [qualifiedName(owner), owner.flag(AT.enum_class) ? undefined : enclosingName(owner)] : [];
  const isIt = prefixes.some(
    (prefix) => prefix !== undefined && canonicalName(prefix ? `${prefix}::${name}` : name) === wanted,
  );
  return owner && isIt ? enumeratorOf(owner, name, setting) : undefined;
}

function definitionOf(die: Die, wanted: string, setting: Setting): Definition | undefined {
  if (die.tag === TAG.enumerator) return enumeratorNamed(die, wanted, setting);
  if (canonicalName((die.tag === TAG.base_type ? die.name : qualifiedName(die)) ?? '') !== wanted) return undefined;
  if (die.tag === TAG.variable || die.tag === TAG.member)
    return { kind: 'variable', variable: variableOf(die, setting) };
  const type = typeOf(die, setting);
  if (die.tag !== TAG.subprogram) return { kind: 'type', type };
  const address = entryOf(die, setting);
  return address === undefined ? undefined : { kind: 'function', type, address };
}

function* diesIn(units: Iterable<Unit>, key: string): Generator<Die> {
  for (const unit of units) for (const position of namesOf(unit).positions.get(key) ?? []) yield dieAt(unit, position);
}

/** What a module's symbols can tell of where to look. Addresses are as linked. */
interface Hints {
  /** Of a C++ class. */
  methodsOf(name: string): Iterable<bigint>;
  /** False for padding and stubs. */
  mayBeFunction(address: bigint): boolean;
}

/** @param code Any address of the module's code in the process. */
export function debugInfoOf(units: UnitIndex, bias: bigint, code: bigint, hints: Hints): DebugInfo {
  const global: Setting = { bias, code, variableOf };
  const settingIn = attached((subprogram: Die): Setting => ({ ...global, subprogram }));
  const subprogramFor = attached((die: Die) => unlessDamaged(() => subprogramOf(die, settingIn(die))));
  const unitAt = (address: bigint): Unit | undefined => units.holdingAddress(Number(address - bias));

  /** A compiler that only declares a class defines it where its constructors or its virtual functions are. */
  function* homesOf(name: string): Generator<Unit> {
    const [homes, seen] = [new Set<Unit>(), new Set<string>()];
    for (const address of hints.methodsOf(name)) {
      const unit = units.holdingAddress(Number(address));
      if (!unit || homes.has(unit)) continue;
      yield* withImports(unit, seen);
      if (homes.add(unit).size === MAX_HOMES) return;
    }
  }

  function* unitsWith(name: string, effort: Effort): Generator<Unit> {
    yield* indexOf(units).listedWith(name);
    if (effort === 'least' || effort === 'brief') yield* homesOf(name);
    yield* indexOf(units).scannedWith(name, effort);
  }

  function* definitionsIn(name: string, holders: Iterable<Unit>): Generator<Definition> {
    const [key, wanted] = [nameKey(nameParts(name).at(-1) ?? ''), canonicalName(name)];
    for (const die of diesIn(holders, key)) {
      const found = unlessDamaged(() => definitionOf(die, wanted, global));
      if (found) yield found;
    }
  }

  return {
    scopesAt: remembered((address: bigint) => {
      const [unit, linked] = [unitAt(address), Number(address - bias)];
      const scopes = unlessDamaged(() => {
        const dies = unit
          ? scopesOf(unit)
              .functionsAt(linked)
              .map((position) => dieAt(unit, position))
          : [];
        return dies.map((die) => functionScope(die, linked, settingIn(dies.at(-1) ?? die)));
      });
      return scopes ?? [];
    }, MAX_KEPT),
    subprogramAt: remembered((address: bigint) => {
      const unit = units.holdingAddress(Number(address - bias), () => hints.mayBeFunction(address - bias));
      const position = unit && scopesOf(unit).functionAt(Number(address - bias));
      return unit && position !== undefined ? subprogramFor(dieAt(unit, position)) : undefined;
    }, MAX_KEPT),
    definitionsNear: (name, address) => definitionsIn(name, withImports(unitAt(address))),
    definitions: (name, effort) => definitionsIn(name, unitsWith(name, effort)),
    *globalsLike(text) {
      const wanted = text.toLowerCase();
      const keys = indexOf(units)
        .variableKeys()
        .filter((key) => key.toLowerCase().includes(wanted))
        .sort((a, b) => a.toLowerCase().indexOf(wanted) - b.toLowerCase().indexOf(wanted) || a.length - b.length);
      for (const key of keys)
        for (const die of diesIn(indexOf(units).scannedWith(key, 'utmost'), key)) {
          const variable = die.tag === TAG.variable ? unlessDamaged(() => variableOf(die, global)) : undefined;
          if (variable && !variable.isDeclaration) yield variable;
        }
    },
  };
}
