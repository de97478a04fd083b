import { explain, explainRegister, pointerTarget, unmappedText } from '../analysis/explain';
import { placeOf } from '../analysis/go-to';
import { symbolsLike } from '../analysis/symbol-search';
import { unlessDamaged } from '../bytes/cursor';
import type { Place } from '../bytes/field';
import { Refusal } from '../bytes/refusal';
import { baseName } from '../bytes/text';
import type { Core, Thread } from '../model/core';
import { GENERAL } from '../model/cpu';
import type { Scope } from '../values/scope';
import { variablesIn } from '../values/variables';
import type { Step, Style, Suggestion, Suggestions } from './protocol';

const MAX_SUGGESTIONS = 8;

function suggestion(core: Core, label: string, place: Place, options: Style & { thread?: Thread }): Suggestion {
  const target = place.space === 'memory' && pointerTarget(core, place.position);
  const plain: Step = {
    kind: 'number',
    text: { file: 'file offset', memory: unmappedText(core), instructions: 'instruction space' }[place.space],
  };
  return { label, place, steps: target ? explain(core, place.position, options).slice(0, 2) : [plain] };
}

function placeOrRefusal(text: string, scope: Scope): Place | Refusal {
  try {
    return placeOf(text, scope);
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
      const place = placeOrRefusal(name, scope);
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

export function suggest(text: string, scope: Scope, style: Style): Suggestions {
  const { core, thread } = scope;
  const describe = ([label, place]: [string, Place]): Suggestion =>
    suggestion(core, label, place, { ...style, thread });
  const typed = text.trim();
  const others = completions(scope, typed).slice(0, MAX_SUGGESTIONS);
  if (typed === '') return { others: others.map(describe) };
  const place = placeOrRefusal(typed, scope);
  if (place instanceof Refusal) return { error: place.message, others: others.map(describe) };
  const mayBeOffset = place.space === 'memory' && /^\d/.test(typed) && place.position < core.statedSize;
  if (mayBeOffset) others.unshift([`@${typed}`, { space: 'file', position: place.position }]);
  return {
    exact: describe([typed, place]),
    others: others.filter(([label]) => label.replace('$', '') !== typed.replace('$', '')).map(describe),
  };
}
