import { Refusal } from '../../bytes/refusal';
import type { Scope } from '../scope';
import type { Value } from '../value';
import { DOUBLE, FLOAT, integerType, typeOfWords } from './built-in-types';
import { constant } from './operators';

const ESCAPES: Readonly<Record<string, string>> = {
  n: '\n',
  t: '\t',
  r: '\r',
  a: '\x07',
  b: '\b',
  f: '\f',
  v: '\v',
  e: '\x1b',
};

/** The text between the quotes. */
export function unescaped(quoted: string): string {
  return quoted
    .slice(1, -1)
    .replace(/\\(?:([0-7]{1,3})|x([\da-fA-F]{1,2})|(.))/gu, (_, octal, hex, other) =>
      other ? (ESCAPES[other] ?? other) : String.fromCharCode(Number.parseInt(octal ?? hex, octal ? 8 : 16)),
    );
}

export function characterLiteral(scope: Scope, quoted: string): Value {
  const code = unescaped(quoted).codePointAt(0) ?? 0;
  return constant(scope, typeOfWords(scope.core, [code > 0xff ? 'int' : 'char']), code);
}

/** It has the first type that holds it, as in C. */
export function numberLiteral(scope: Scope, written: string): Value {
  const text = written.toLowerCase().replace(/[_']/g, '');
  const [, digits, suffix = ''] = /^(0x[\da-f]+|0b[01]+|\d+)([ul]*)$/.exec(text) ?? [];
  if (!digits) {
    const number = Number(text.replace(/[fl]$/, ''));
    if (Number.isNaN(number)) throw new Refusal(`"${written}" is not a number.`);
    return constant(scope, text.endsWith('f') ? FLOAT : DOUBLE, number);
  }
  if (/^0\d*[89]/.test(digits)) throw new Refusal(`"${written}" begins with 0, but is not an octal number.`);
  const number = BigInt(digits.replace(/^0(?=\d)/, '0o'));
  const { core } = scope;
  const least =
    typeOfWords(
      core,
      [...suffix].flatMap((letter) => (letter === 'l' ? 'long' : [])),
    ).size ?? 4;
  const signs = suffix.includes('u') ? [false] : digits.startsWith('0') ? [true, false] : [true];
  for (const size of [2, 4, 8, 16].filter((each) => each >= least))
    for (const isSigned of size === 8 && !signs.includes(false) ? [true, false] : signs)
      if (number >> BigInt(size * 8 - Number(isSigned)) === 0n)
        return constant(scope, integerType(core, size, isSigned), number);
  throw new Refusal(`${written} is too large.`);
}
