/** The shapes of a unit's entries (DWARF 5, section 7.5.3), and how to read or pass over an entry of a shape. */
import type { Cursor } from '../../bytes/cursor';
import { AT } from './constants';
import { type Encoding, FIXED_SIZES, FORM_IMPLICIT_CONST, FORM_INDIRECT, readForm } from './forms';

export interface Value {
  readonly form: number;
  readonly value: number;
  /** Where its bytes lie in the unit. */
  readonly start: number;
  readonly end: number;
}

export interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly hasCode: boolean;
  readonly attributes: readonly { readonly name: number; readonly form: number; readonly constant: number }[];
  /** How to pass over its values: a count of bytes, or a form's number negated where that depends on more. */
  readonly steps: readonly number[];
}

export type Entry = ReadonlyMap<number, Value>;

function stepsOver(attributes: Abbreviation['attributes']): number[] {
  const steps: number[] = [];
  for (const { form } of attributes) {
    const [size, last] = [FIXED_SIZES.get(form), steps.at(-1) ?? -1];
    if (size !== undefined && last >= 0) steps[steps.length - 1] = last + size;
    else steps.push(size ?? -form);
  }
  return steps;
}

/** With `last`, only as far as that code. */
export function readAbbreviations(cursor: Cursor, last?: number): Map<number, Abbreviation> {
  const table = new Map<number, Abbreviation>();
  for (let code = cursor.uleb(); code !== 0; code = cursor.uleb()) {
    const [tag, hasChildren] = [cursor.uleb(), cursor.u8() !== 0];
    const attributes = [];
    for (let name = cursor.uleb(), form = cursor.uleb(); name || form; name = cursor.uleb(), form = cursor.uleb()) {
      if (form === 0) throw new RangeError('An unknown form.');
      attributes.push({ name, form, constant: form === FORM_IMPLICIT_CONST ? cursor.sleb() : 0 });
    }
    const hasCode = attributes.some(({ name }) => name === AT.high_pc || name === AT.ranges);
    table.set(code, { tag, hasChildren, hasCode, attributes, steps: stepsOver(attributes) });
    if (code === last) break;
  }
  return table;
}

export function readValues(
  cursor: Cursor,
  { attributes }: Abbreviation,
  encoding: Encoding,
  entry: Map<number, Value>,
): void {
  for (const { name, form: declared, constant } of attributes) {
    const form = declared === FORM_INDIRECT ? cursor.uleb() : declared;
    const start = cursor.at;
    const value = form === FORM_IMPLICIT_CONST ? constant : readForm(cursor, form, encoding);
    entry.set(name, { form, value, start, end: cursor.at });
  }
}

/** The value of the first of `wanted` that an entry has. The cursor is left inside the entry. */
export function findValue(
  cursor: Cursor,
  { attributes }: Abbreviation,
  encoding: Encoding,
  wanted: readonly number[],
): { name: number; form: number; value: number } | undefined {
  const first = wanted.find((each) => attributes.some(({ name }) => name === each));
  for (const { name, form: declared, constant } of first === undefined ? [] : attributes) {
    const form = declared === FORM_INDIRECT ? cursor.uleb() : declared;
    const value = form === FORM_IMPLICIT_CONST ? constant : readForm(cursor, form, encoding);
    if (name === first) return { name, form, value };
  }
  return undefined;
}

export function skipValues(cursor: Cursor, { steps }: Abbreviation, encoding: Encoding): void {
  for (const step of steps) {
    if (step >= 0) cursor.at += step;
    else readForm(cursor, -step === FORM_INDIRECT ? cursor.uleb() : -step, encoding);
  }
}
