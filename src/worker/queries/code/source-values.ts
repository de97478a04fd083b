/** The values of names as they stand in the source. The text and the debug information must agree on what each means. */
import { unlessDamaged } from '../../../bytes/cursor';
import { Refusal } from '../../../bytes/refusal';
import { binaryAt } from '../../../model/core';
import { lineOf, type Manner, shownView } from '../../../values/describe';
import { evaluate } from '../../../values/expressions';
import { valueInFrame } from '../../../values/expressions/names';
import { qualifications } from '../../../values/lookup';
import type { Scope } from '../../../values/scope';
import { typeName } from '../../../values/type-names';
import { variablesIn } from '../../../values/variables';
import { targetOf } from '../variables/rows';
import { shortTypeName } from '../variables/short-type';
import type { Declaration } from './source-text';

const [BRIEF_LENGTH, WHOLE_LENGTH] = [32, 400];
const UNDECLARED = ['this', 'self'];

/** A name in the frame's function, and any members after it. */
export interface Mention {
  readonly name: string;
  /** Like `.customer->id`. */
  readonly members: string;
  /** The line on which the function declares the name. Missing if it does not. */
  readonly declaredAt?: number;
}

export interface MentionValue {
  /** Missing where there is no value, or a structure that would crowd out its neighbours. */
  readonly brief?: string;
  readonly whole: string;
  /** What it points at. */
  readonly target?: string;
  readonly type: string;
  readonly isArgument: boolean;
}

export function declarationsIn(scope: Scope): Declaration[] {
  return (unlessDamaged(() => variablesIn(scope)) ?? []).flatMap((variable) => {
    const line = variable.line?.();
    return line && !UNDECLARED.includes(variable.name) ? { name: variable.name, line } : [];
  });
}

/** Another unit may have a static variable of this name, so only the frame's own is believed. */
function isInUnit(scope: Scope, name: string): boolean {
  const { address = 0n } = scope.machine;
  const info = binaryAt(scope.core, address)?.debugInfo();
  return qualifications(scope, name).some((each) =>
    [...(info?.definitionsNear(each, address) ?? [])].some(({ kind }) => kind === 'variable' || kind === 'enumerator'),
  );
}

/** A scope in which the name means what it means in the text. */
function scopeFor(scope: Scope, { name, declaredAt }: Mention): Scope | undefined {
  const namesakes = variablesIn(scope).filter((variable) => variable.name === name);
  if (UNDECLARED.includes(name) && namesakes.length === 1) return scope;
  if (declaredAt === undefined)
    return namesakes.length === 0 && (valueInFrame(scope, name) || isInUnit(scope, name)) ? scope : undefined;
  const meant = namesakes.filter((variable) => variable.line?.() === declaredAt);
  return scope.function && meant.length === 1
    ? { ...scope, function: { ...scope.function, variables: () => meant } }
    : undefined;
}

function described(frame: Scope, mention: Mention, manner: Manner): MentionValue | undefined {
  const scope = frame.function && !frame.frame?.isDoubtful ? scopeFor(frame, mention) : undefined;
  if (!scope) return undefined;
  const value = evaluate(mention.name + mention.members, scope);
  const view = shownView(value, manner);
  const whole = lineOf(value, view, manner, WHOLE_LENGTH);
  const isLarge = view.brackets && !view.string && whole.length > BRIEF_LENGTH;
  const target = view.string ? undefined : targetOf(view);
  const seen = target && shownView(target, manner);
  return {
    brief: view.unavailable || isLarge ? undefined : lineOf(value, view, manner, BRIEF_LENGTH),
    whole,
    target: target && seen && !seen.unavailable ? lineOf(target, seen, manner, WHOLE_LENGTH) : undefined,
    type: shortTypeName(typeName(scope, value.type)),
    isArgument: variablesIn(scope).some(({ name, kind }) => name === mention.name && kind === 'argument'),
  };
}

export function valueOfMention(scope: Scope, mention: Mention, manner: Manner): MentionValue | undefined {
  try {
    return unlessDamaged(() => described(scope, mention, manner));
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}
