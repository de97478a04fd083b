/** A frame's variables as reports and the page show them, with the environment's values masked. */

import type { Core, Thread } from '../model/core';
import type { Variable } from '../model/debug-info';
import { type Described, describe, lineOf, type Manner, shownView } from '../values/describe';
import type { Scope } from '../values/scope';
import { typeName } from '../values/type-names';
import { unaliased } from '../values/types';
import { Value } from '../values/value';
import { variablesIn } from '../values/variables';
import { secretsOf } from './secrets';

const ARGUMENT_LENGTH = 60;
const STRING_TYPE = /str/i;
const CHILDREN_IN_REPORT = 100_000;
const [INNERMOST, OUTERMOST] = [1000, 100];

/** A report has the values of only the two ends of a very deep stack. */
export function hasValues(index: number, count: number): boolean {
  return index < INNERMOST || index >= count - OUTERMOST;
}

/** Every frame of a recursion, and every thread of a pool, may refer to one large container. */
export function budgetOf({ threads }: Core, { crashed }: Thread): Manner['budget'] {
  return { left: crashed ? CHILDREN_IN_REPORT : CHILDREN_IN_REPORT / threads.length };
}

export function mannerOf(core: Core, showEnvironment = false): Manner {
  if (showEnvironment) return {};
  function inFile(address: bigint | undefined, length: number): { offset: number; size: number } | undefined {
    const run = address === undefined ? undefined : core.memory.runFrom(address);
    if (run?.state !== 'dumped' || run.offset === undefined) return undefined;
    return { offset: run.offset, size: Math.min(length, Number(run.end - run.start)) };
  }
  function hides(address: bigint | undefined, length: number): boolean {
    const span = inFile(address, length);
    return span !== undefined && secretsOf(core).hiddenIn(span.offset, span.size).length > 0;
  }
  return {
    mask: {
      hides,
      isInValue(address, length) {
        const span = inFile(address, length);
        return span !== undefined && secretsOf(core).overlapsValue(span.offset, span.size);
      },
      text({ text, address, byteLength = 0 }) {
        const span = hides(address, byteLength) ? inFile(address, byteLength) : undefined;
        return span ? secretsOf(core).maskedAt(span.offset, span.size) : secretsOf(core).withoutCopies(text);
      },
    },
  };
}

export function describedVariables(scope: Scope, manner: Manner): (Described & Pick<Variable, 'kind'>)[] {
  return variablesIn(scope).map((variable) => ({
    ...describe(Value.of(scope, variable), variable.name, manner),
    kind: variable.kind,
  }));
}

/** Like `name = "Ada"`. */
export function variableLines(scope: Scope, manner: Manner): string[] {
  return variablesIn(scope).map((variable) => {
    const value = Value.of(scope, variable);
    return `${variable.name} = ${lineOf(value, shownView(value, manner), manner)}`;
  });
}

/** Like `n=3, order=…`. As in GDB, what is no scalar is left out, but for string objects if they are wanted. */
export function argumentsText(scope: Scope, manner: Manner, withStrings = false): string {
  function textOf(variable: Variable): string {
    const type = unaliased(variable.type());
    const { kind } = type.kind === 'pointer' && type.mark !== '*' ? unaliased(type.target()) : type;
    if (kind === 'array' || (kind === 'record' && !(withStrings && STRING_TYPE.test(typeName(scope, type)))))
      return '…';
    const value = Value.of(scope, variable);
    const view = shownView(value, manner);
    return kind === 'record' && !view.string ? '…' : lineOf(value, view, manner, ARGUMENT_LENGTH);
  }
  return (scope.function?.variables() ?? [])
    .flatMap((variable) => (variable.kind === 'argument' ? `${variable.name}=${textOf(variable)}` : []))
    .join(', ');
}
