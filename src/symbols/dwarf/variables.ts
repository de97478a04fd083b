/** The variables that can be seen from an address in a function. */
import { unlessDamaged } from '../../bytes/cursor';
import { lazy } from '../../bytes/lazy';
import { concatenated } from '../../bytes/source';
import type { Definition, FunctionScope, Source, Variable } from '../../model/debug-info';
import { AT, NAMED_TYPE_TAGS, TAG } from './constants';
import type { Die } from './die';
import { piecesOf, type Setting } from './locations';
import { enclosingName, languageOf, qualifiedName } from './names';
import { covers } from './records';
import { typeNamedBy, typeOf } from './types';

const MAX_BLOCK_DEPTH = 256;

function constantOf(die: Die): Source {
  const number = die.constant(AT.const_value);
  if (number !== undefined) return { number };
  const text = new TextEncoder().encode(die.string(AT.const_value));
  return { bytes: die.block(AT.const_value) ?? concatenated([text, new Uint8Array(1)]) };
}

export function variableOf(die: Die, setting: Setting, kind: Variable['kind'] = 'global'): Variable {
  const placed = die.lineage().find(({ entry }) => entry.has(AT.location) || entry.has(AT.const_value));
  const name = lazy(() => unlessDamaged(() => (kind === 'global' ? qualifiedName(die) : die.name)) ?? '');
  return {
    get name() {
      return name();
    },
    kind,
    isDeclaration: kind === 'global' && !placed,
    placeless:
      kind === 'global' && !placed ? { code: setting.code, symbol: () => die.linkName ?? die.name } : undefined,
    line: () => unlessDamaged(() => die.having(AT.decl_line)?.number(AT.decl_line)),
    linkName: () => (die.having(AT.external) ? (die.linkName ?? die.name) : undefined),
    type: lazy(() => typeNamedBy(die, setting)),
    locate: (machine) =>
      placed?.entry.has(AT.const_value)
        ? [{ source: constantOf(placed) }]
        : piecesOf(placed ?? die, AT.location, setting, machine),
  };
}

export function enumeratorOf(owner: Die, name: string, setting: Setting): Definition | undefined {
  const type = typeOf(owner, setting);
  const found = type.kind === 'enum' ? type.enumerators().find((each) => each.name === name) : undefined;
  return found && { kind: 'enumerator', type, value: found.value };
}

const hasCode = ({ entry }: Die): boolean => entry.has(AT.low_pc) || entry.has(AT.ranges);

/** With the parameters of a pack spread out. */
function ownEntries(scope: Die, depth = 0): Die[] {
  return scope.children().flatMap((child) => {
    const isOpen = child.tag === TAG.GNU_formal_parameter_pack;
    return isOpen && depth === 0 ? ownEntries(child, 1) : child;
  });
}

/** A copy of a function lists only what still has a place. The rest, static locals too, is in the original. */
function entriesOf(scope: Die, copied: ReadonlyMap<string, Die>): Die[] {
  const [own, original] = [ownEntries(scope), scope.reference(AT.abstract_origin)];
  const inOrder = (original ? ownEntries(original) : []).map((each) => copied.get(each.id) ?? each);
  const isListed = new Set(inOrder);
  return [...inOrder.filter(({ tag }) => tag !== TAG.lexical_block), ...own.filter((each) => !isListed.has(each))];
}

/** The function and the blocks that hold an address, outermost first. */
function blocksAt(scope: Die, address: number): Die[] {
  const blocks = [scope];
  for (let at = 0; at < blocks.length && at < MAX_BLOCK_DEPTH; at++) {
    const holds = (child: Die): boolean =>
      hasCode(child) ? child.ranges().some((range) => covers(range, address)) : child.children().some(hasCode);
    blocks.push(...(blocks[at]?.children().filter((child) => child.tag === TAG.lexical_block && holds(child)) ?? []));
  }
  return blocks;
}

export function functionScope(scope: Die, address: number, setting: Setting): FunctionScope {
  const entries = lazy(() => {
    const blocks = blocksAt(scope, address);
    const copied = new Map(
      blocks
        .flatMap((block) => ownEntries(block))
        .flatMap((each) => {
          const original = unlessDamaged(() => each.reference(AT.abstract_origin));
          return original ? [[original.id, each] as const] : [];
        }),
    );
    return [...new Set(blocks.reverse().flatMap((block) => entriesOf(block, copied)))];
  });
  const variablesWith = (tag: number, kind: Variable['kind']): Variable[] =>
    entries().flatMap((die) => {
      const isOwn = die.tag === tag && !die.flag(AT.declaration);
      const variable = isOwn ? unlessDamaged(() => variableOf(die, setting, kind)) : undefined;
      return variable?.name ? variable : [];
    });
  return {
    language: languageOf(scope) ?? 'other',
    enclosing: lazy(() => enclosingName(scope)),
    variables: lazy(
      () =>
        unlessDamaged(() => [
          ...variablesWith(TAG.formal_parameter, 'argument'),
          ...variablesWith(TAG.variable, 'local'),
        ]) ?? [],
    ),
    typeNamed(name) {
      const found = entries().find((die) => NAMED_TYPE_TAGS.has(die.tag) && die.name === name);
      return found && typeOf(found, setting);
    },
    enumeratorNamed: (name) =>
      entries()
        .map((die) => (die.tag === TAG.enumeration_type ? enumeratorOf(die, name, setting) : undefined))
        .find(Boolean),
  };
}
