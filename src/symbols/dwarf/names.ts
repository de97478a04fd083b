/** An entry's name with the namespaces and classes around it, and its language. */
import type { Language } from '../../model/types';
import { AT, TAG } from './constants';
import { type Die, dieAt } from './die';
import { scopesOf } from './scopes';

const MAX_NESTING = 64;
const LANGUAGES: readonly [Language, readonly number[]][] = [
  ['c', [0x01, 0x02, 0x0c, 0x1d, 0x2c, 0x3e]],
  ['c++', [0x04, 0x19, 0x1a, 0x21, 0x2a, 0x2b, 0x3a]],
  ['rust', [0x1c]],
];

/** A unit that dwz made has none. */
export function languageOf(die: Die): Language | undefined {
  const code = die.lineage().at(-1)?.unit.root.get(AT.language)?.value;
  return code === undefined ? undefined : (LANGUAGES.find(([, codes]) => codes.includes(code))?.[0] ?? 'other');
}

/** The namespace or type in which an entry was declared. */
export function scopeAround(die: Die): Die | undefined {
  const { unit, position } = die.lineage().at(-1) ?? die;
  const found = languageOf(die) === 'c' ? undefined : scopesOf(unit).around(position);
  return found === undefined ? undefined : dieAt(unit, found);
}

export function enclosingName(die: Die): string {
  const names: (string | undefined)[] = [];
  for (let scope = scopeAround(die); scope && names.length < MAX_NESTING; scope = scopeAround(scope))
    names.unshift(scope.name ?? (scope.tag === TAG.namespace ? '(anonymous namespace)' : undefined));
  return names.filter(Boolean).join('::');
}

export function qualifiedName(die: Die): string | undefined {
  const { name } = die;
  return name && [enclosingName(die), name].filter(Boolean).join('::');
}
