/** Go to's shorthand, in which every word is an address and sums count bytes, written out as C for the evaluator. */
import { unlessDamaged } from '../../bytes/cursor';
import type { Space } from '../../bytes/field';
import { hex, type Radix } from '../../bytes/notation';
import { baseName } from '../../bytes/text';
import type { Core } from '../../model/core';
import { asAddress } from '../../model/cpu';
import { valueInFrame } from '../../values/expressions/names';
import type { Scope } from '../../values/scope';
import { symbolNamed } from '../symbol-search';

const TOKEN = /^\$?[\p{L}\p{N}_`',.]+/u;
const SYMBOL = /^&?([\p{L}_][\p{L}\p{N}_$.@:~]*(\(.*\)( const)?)?)/u;
/** No sum of addresses overflows it. */
const WIDE = '(__int128)';

interface Word {
  readonly written: string;
  readonly position: bigint;
  /** Set for a symbol. */
  readonly space?: Space;
}

/** As in C and GDB, with two allowances: digit separators, and hex without its 0x where it can be nothing else. */
function parseNumber(text: string, radix?: Radix): bigint | undefined {
  const digits = text.toLowerCase().replace(/(?<=[\da-f])[_`'](?=[\da-f])|(?<=^[\d,]+),(?=\d{3}(,|$))/g, '');
  if (radix === 'octal' && /^[0-7]+$/.test(digits)) return BigInt(`0o${digits}`);
  if (/^0x[\da-f]+$|^0o[0-7]+$|^[1-9]\d*$|^0$/.test(digits)) return BigInt(digits);
  // Hex dumps and /proc/PID/maps pad addresses to 8 digits or more, which nobody does to an octal number.
  if (/^0[0-7]{1,6}$/.test(digits)) return BigInt(`0o${digits}`);
  return /^[\da-f]+$/.test(digits) ? BigInt(`0x${digits}`) : undefined;
}

function registerValue({ core: { cpu, abi }, thread }: Scope, name: string): bigint | undefined {
  const aliases: Partial<Record<string, string>> = { pc: cpu.pc, sp: cpu.sp, fp: cpu.framePointer };
  const wanted = Object.hasOwn(aliases, name) ? (aliases[name] ?? name) : name;
  const register = thread?.registers().find((each) => each.name === wanted);
  return register && asAddress(cpu, abi.wordSize, register.value);
}

/** The longest first, as a name like libstdc++.so.6 holds operators. */
function moduleAtStart({ modules }: Core, text: string): Word | undefined {
  return modules
    .map(({ path, start }) => ({ written: baseName(path), position: start }))
    .filter(
      ({ written }) => text.startsWith(written) && !TOKEN.test(text.slice(written.length)) && !/^\d*$/.test(written),
    )
    .sort((a, b) => b.written.length - a.written.length)[0];
}

export function namesVariable(scope: Scope, text: string): boolean {
  const name = /^&?([\p{L}_][\p{L}\p{N}_$]*)(?![\p{L}\p{N}_$:])/u.exec(text)?.[1];
  return name !== undefined && unlessDamaged(() => valueInFrame(scope, name)) !== undefined;
}

/** A variable of the frame hides a symbol, and a symbol such as `add` is not taken for a hex number. */
function wordAtStart(scope: Scope, text: string): Word | undefined {
  const { core } = scope;
  const [written = '', token = ''] = new RegExp(`^%?(${TOKEN.source.slice(1)})`, 'u').exec(text) ?? [];
  const [symbol = '', name] = SYMBOL.exec(text) ?? [];
  const module = moduleAtStart(core, text);
  // A program is often named after one of its variables.
  if (module && !(/^\w+$/.test(module.written) && namesVariable(scope, text))) return module;
  const register =
    symbol.length > written.length ? undefined : registerValue(scope, token.replace('$', '').toLowerCase());
  if (register !== undefined) return { written, position: register };
  if (namesVariable(scope, text)) return undefined;
  const place = name === undefined ? undefined : symbolNamed(core, name);
  if (place) return { written: symbol, ...place };
  const position = parseNumber(token, core.radix);
  return position === undefined ? undefined : { written, position };
}

/** Nothing, for text that is more than such a sum. `space` is that of its last symbol. */
export function sumInC(
  text: string,
  scope: Scope,
): { readonly expression: string; readonly space?: Space } | undefined {
  const loadedWord = `${WIDE}*(uint${scope.core.abi.wordSize * 8}_t *)`;
  let [expression, wantsWord] = ['', true];
  let space: Space | undefined;
  for (let rest = text; rest !== ''; ) {
    const word: Word | undefined = wantsWord ? wordAtStart(scope, rest) : undefined;
    const written: string | undefined =
      word?.written ?? (wantsWord ? /^[*(~]/ : /^([-+*/^)]|&(?!&)|\|(?!\|))/).exec(rest)?.[0];
    if (written === undefined) return undefined;
    expression += word ? `${WIDE}${hex(word.position)}` : wantsWord && written === '*' ? loadedWord : written;
    space = word?.space ?? space;
    wantsWord = !word && written !== ')';
    rest = rest.slice(written.length).trimStart();
  }
  return { expression, space };
}
