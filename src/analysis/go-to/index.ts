/** What the Go to box takes: a sum of addresses, an expression of the program, or `@` and either for a file offset. */
import type { Place } from '../../bytes/field';
import { hex } from '../../bytes/notation';
import { Refusal } from '../../bytes/refusal';
import { evaluate } from '../../values/expressions';
import { addressOf, integerOf, referent } from '../../values/expressions/operators';
import { tidied } from '../../values/expressions/tokens';
import type { Scope } from '../../values/scope';
import { asUnavailable, type Value } from '../../values/value';
import { failedView, viewOf } from '../../values/view-of';
import { symbolNamed } from '../symbol-search';
import { namesVariable, sumInC } from './sums';

const FILE_PREFIX = /^(@|(file|offset)[\s:]+)\s*/i;

/** Without the quotes, the punctuation and GDB's `<main+4>` that come with a pasted address. */
function bare(text: string): string {
  return tidied(text.replace(/<[^>]*>/g, '')).replace(/^["'`“]+|["'`”:,;.\s]+$/g, '');
}

/** A pointer leads to its object, a computed number is an address, and anything else is gone to where it lies. */
function positionOf(given: Value): bigint {
  const value = referent(given);
  const { scalar } = viewOf(value);
  const isComputed = 'number' in (value.source?.source ?? {});
  return integerOf(scalar?.startsWith('0x') || isComputed || value.plain.kind === 'pointer' ? value : addressOf(value));
}

function evaluated(expression: string, scope: Scope, read: (value: Value) => bigint): bigint {
  try {
    const value = evaluate(expression, scope);
    const source = value.source?.source;
    if (source && 'missing' in source) throw source.missing;
    return read(value);
  } catch (error) {
    const why = failedView(asUnavailable(error)).text?.slice(1, -1) ?? '';
    throw new Refusal(why.startsWith('0x') ? `Address ${why}.` : `That value cannot be read: ${why}.`);
  }
}

export function placeOf(text: string, scope: Scope): Place {
  const { core } = scope;
  // The brackets of a template would be taken for GDB's note after an address.
  const named = text.includes('<') && /^\s*\p{L}/u.test(text) ? symbolNamed(core, text.trim()) : undefined;
  if (named) return named;
  const space = FILE_PREFIX.test(bare(text)) ? 'file' : 'memory';
  const typed = bare(text).replace(FILE_PREFIX, '');
  const sum = sumInC(typed, scope);
  // Half a name, as it is typed, must not start a scan of all the debug information.
  if (!sum && /^[\p{L}\p{N}_:]+$/u.test(typed) && !namesVariable(scope, typed))
    throw new Refusal(`"${typed}" is not a number, a register, a variable, a module or a symbol.`);
  const position = sum
    ? evaluated(sum.expression, scope, integerOf)
    : evaluated(tidied(text).replace(FILE_PREFIX, ''), scope, positionOf);
  const limit = space === 'file' ? BigInt(core.statedSize) : core.memory.limit;
  if (position < 0n || position >= limit) {
    throw new Refusal(
      `${hex(position)} is outside the ${space === 'file' ? 'file' : 'address space'}, which ends at ${hex(limit - 1n)}.`,
    );
  }
  const isCode = space === 'memory' && core.instructions && (sum?.space === 'instructions' || /^\$?pc\b/i.test(typed));
  return { space: isCode ? 'instructions' : space, position };
}
