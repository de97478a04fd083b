import { explain, explainRegister, pointerTarget, unmappedText } from '../../analysis/explain';
import { placeOf } from '../../analysis/go-to';
import { destinationsOf } from '../../analysis/go-to/destinations';
import type { Destination } from '../../analysis/go-to/pasted';
import { symbolsLike } from '../../analysis/symbol-search';
import { unlessDamaged } from '../../bytes/cursor';
import type { Place } from '../../bytes/field';
import { Refusal } from '../../bytes/refusal';
import { baseName } from '../../bytes/text';
import type { Core, Thread } from '../../model/core';
import { GENERAL } from '../../model/cpu';
import type { Scope } from '../../values/scope';
import { variablesIn } from '../../values/variables';
import type { Step } from '../protocol';
import type { NamedPart, SectionIndex } from './file/section-index';
import type { Style } from './paging';

export interface Suggestion extends Destination {
  readonly part?: NamedPart;
  readonly steps: readonly Step[];
}

export interface Suggestions {
  /** What Enter goes to. */
  readonly exact?: Suggestion;
  readonly error?: string;
  readonly others: readonly Suggestion[];
}

const MAX_SUGGESTIONS = 8;
const MAX_PARTS = 4;

function suggestion(core: Core, destination: Destination, options: Style & { thread?: Thread }): Suggestion {
  const { place } = destination;
  const target = place.space === 'memory' && pointerTarget(core, place.position);
  const plain: Step = {
    kind: 'number',
    text: { file: 'file offset', memory: unmappedText(core), instructions: 'instruction space' }[place.space],
  };
  return { ...destination, steps: target ? explain(core, place.position, options).slice(0, 2) : [plain] };
}

function orRefusal<T>(find: () => T): T | Refusal {
  try {
    return find();
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

function variablesLike(scope: Scope, typed: string): [string, Place][] {
  const names = (unlessDamaged(() => variablesIn(scope)) ?? []).map(({ name }) => name);
  return [...new Set(names.filter((name) => typed && name.toLowerCase().startsWith(typed)))]
    .slice(0, MAX_SUGGESTIONS)
    .flatMap((name): [string, Place][] => {
      const place = orRefusal(() => placeOf(name, scope));
      return place instanceof Refusal ? [] : [[name, place]];
    });
}

/** Variables, registers that point somewhere, modules and symbols, whose names go on from what was typed. */
function completions(scope: Scope, text: string): [string, Place][] {
  const { core, thread } = scope;
  const typed = text.toLowerCase();
  const registers = (thread?.registers() ?? []).filter(
    ({ group, meaning, name }) => group === GENERAL && meaning === undefined && name.startsWith(typed.replace('$', '')),
  );
  const pointers = registers.flatMap((register): [string, Place][] => {
    const { address, space = 'memory' } = explainRegister(core, register, {})[0] ?? {};
    return address === undefined ? [] : [[`$${register.name}`, { space, position: address }]];
  });
  const modules = core.modules.map(({ path, start }): [string, Place] => [
    baseName(path),
    { space: 'memory', position: start },
  ]);
  const symbols = /^[^\d$@*(]./.test(typed) ? symbolsLike(core, text, MAX_SUGGESTIONS) : [];
  return [
    ...variablesLike(scope, typed),
    ...pointers,
    ...modules.filter(([name]) => name.toLowerCase().includes(typed)),
    ...symbols.map(({ name, place }): [string, Place] => [name, place]),
  ];
}

/** Sections and fields whose names begin with what was typed. */
function partsLike(index: SectionIndex, text: string): Suggestion[] {
  const typed = text.toLowerCase();
  const parts = /^[a-z][\w ]{2,}$/.test(typed)
    ? index.parts().filter(({ name }) => name.toLowerCase().startsWith(typed))
    : [];
  return parts
    .sort((a, b) => Number(a.name.length > typed.length) - Number(b.name.length > typed.length))
    .slice(0, MAX_PARTS)
    .map((part) => {
      const within = index.sections.path(part.sectionKey).slice(0, part.fieldKey ? undefined : -1);
      const step: Step = {
        kind: 'number',
        text:
          within
            .map(({ name }) => name)
            .slice(-2)
            .join(' › ') || 'section',
      };
      return { label: part.name, place: { space: 'file', position: BigInt(part.offset) }, steps: [step], part };
    });
}

export function suggest(text: string, scope: Scope, index: SectionIndex, style: Style): Suggestions {
  const { core, thread } = scope;
  const describe = (destination: Destination): Suggestion => suggestion(core, destination, { ...style, thread });
  const typed = text.trim();
  const others = completions(scope, typed)
    .slice(0, MAX_SUGGESTIONS)
    .map(([label, place]) => describe({ label, place }));
  if (typed === '') return { others };
  const found = orRefusal(() => destinationsOf(typed, scope));
  if (found instanceof Refusal) {
    const parts = partsLike(index, typed);
    if (parts[0]?.label.toLowerCase() === typed.toLowerCase())
      return { exact: parts[0], others: [...parts.slice(1), ...others] };
    return { error: found.message, others: [...others, ...parts] };
  }
  const [first, ...alternatives] = found;
  const { space, position } = first.place;
  const mayBeOffset = space === 'memory' && /^\d/.test(typed) && first.label === typed && position < core.statedSize;
  if (mayBeOffset) alternatives.push({ label: `@${typed}`, place: { space: 'file', position } });
  const isListed = ({ label }: Suggestion): boolean =>
    found.some((each) => label.replace('$', '') === each.label.replace('$', ''));
  return {
    exact: describe(first),
    others: [...alternatives.slice(0, MAX_SUGGESTIONS).map(describe), ...others.filter((each) => !isListed(each))],
  };
}
