/** What the Go to box takes: a sum of numbers, registers, modules and symbols, or `@` and such a sum for a file offset. */
import type { Place, Space } from '../bytes/field';
import { hex, type Radix } from '../bytes/notation';
import { Refusal } from '../bytes/refusal';
import { baseName } from '../bytes/text';
import type { Core, Thread } from '../model/core';
import { asAddress } from '../model/cpu';
import { symbolNamed } from './symbol-search';

const FILE_PREFIX = /^(@|(file|offset)[\s:]+)/i;
const TOKEN = /^\$?[\p{L}\p{N}_`',.]+/u;

/** Undoes what documents, chat programs and other keyboards do to pasted text. */
function normalised(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/[\u2010-\u2015\u2212]/g, '-')
    .replace(/\p{Cf}/gu, '')
    .replace(/<[^>]*>/g, '')
    .trim()
    .replace(/^["'`“‘]+|["'`”’:,;.\s]+$/g, '');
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

function registerValue({ cpu, abi }: Core, thread: Thread | undefined, name: string): bigint | undefined {
  const aliases: Partial<Record<string, string>> = { pc: cpu.pc, sp: cpu.sp, fp: cpu.framePointer };
  const wanted = Object.hasOwn(aliases, name) ? (aliases[name] ?? name) : name;
  const register = thread?.registers().find((each) => each.name === wanted);
  return register && asAddress(cpu, abi.wordSize, register.value);
}

const SYMBOL = /^&?([\p{L}_][\p{L}\p{N}_$.@:~]*(\(.*\)( const)?)?)/u;

class Evaluator {
  /** The space of the last symbol that was named. */
  space: Space = 'memory';

  constructor(
    private rest: string,
    private readonly core: Core,
    private readonly thread: Thread | undefined,
  ) {}

  whole(): bigint {
    const value = this.sum();
    if (this.rest !== '') throw new Refusal(`Expected + or - before "${this.rest}".`);
    return value;
  }

  private take(text: string): boolean {
    const isNext = this.rest.startsWith(text);
    if (isNext) this.rest = this.rest.slice(text.length).trimStart();
    return isNext;
  }

  private sum(): bigint {
    let value = this.product();
    for (;;) {
      if (this.take('+')) value += this.product();
      else if (this.take('-')) value -= this.product();
      else return value;
    }
  }

  private product(): bigint {
    let value = this.term();
    while (this.take('*')) value *= this.term();
    return value;
  }

  private term(): bigint {
    if (this.take('*')) return this.wordAt(this.term());
    if (this.take('(')) {
      const value = this.sum();
      if (!this.take(')')) throw new Refusal('A ")" is missing.');
      return value;
    }
    return this.moduleBase() ?? this.symbol() ?? this.operand();
  }

  private wordAt(address: bigint): bigint {
    const { memory, abi } = this.core;
    memory.requireReadable(address, address + BigInt(abi.wordSize));
    return memory.word(address) ?? 0n;
  }

  /** Tried first, and longest first, as a name like libstdc++.so.6 holds operators. */
  private moduleBase(): bigint | undefined {
    const [longest] = this.core.modules
      .map(({ path, start }) => ({ name: baseName(path), start }))
      .filter(
        ({ name }) => this.rest.startsWith(name) && !TOKEN.test(this.rest.slice(name.length)) && !/^\d+$/.test(name),
      )
      .sort((a, b) => b.name.length - a.name.length);
    if (longest) this.take(longest.name);
    return longest?.start;
  }

  /** A register's name comes first, but a symbol such as `add` is not taken for a hex number. */
  private symbol(): bigint | undefined {
    const [written = '', name] = SYMBOL.exec(this.rest) ?? [];
    const isRegister = name === undefined || registerValue(this.core, this.thread, name.toLowerCase()) !== undefined;
    const place = isRegister ? undefined : symbolNamed(this.core, name);
    if (place && this.take(written)) this.space = place.space;
    return place?.position;
  }

  private operand(): bigint {
    this.take('%');
    const token = TOKEN.exec(this.rest)?.[0];
    if (!token)
      throw new Refusal(
        this.rest ? `Cannot read "${this.rest}".` : 'A number, a register, a module or a symbol must follow.',
      );
    this.take(token);
    const value =
      registerValue(this.core, this.thread, token.replace('$', '').toLowerCase()) ??
      parseNumber(token, this.core.radix);
    if (value !== undefined) return value;
    throw new Refusal(
      token.startsWith('$')
        ? `This thread has no register ${token}.`
        : `"${token}" is not a number, a register, a module or a symbol.`,
    );
  }
}

export function evaluate(text: string, core: Core, thread: Thread | undefined): Place {
  // The brackets of a template would be taken for GDB's note after an address.
  const named = text.includes('<') && /^\s*\p{L}/u.test(text) ? symbolNamed(core, text.trim()) : undefined;
  if (named) return named;
  const expression = normalised(text);
  const space = FILE_PREFIX.test(expression) ? 'file' : 'memory';
  const evaluator = new Evaluator(expression.replace(FILE_PREFIX, '').trimStart(), core, thread);
  const position = evaluator.whole();
  const limit = space === 'file' ? BigInt(core.statedSize) : core.memory.limit;
  if (position < 0n || position >= limit) {
    throw new Refusal(
      `${hex(position)} is outside the ${space === 'file' ? 'file' : 'address space'}, which ends at ${hex(limit - 1n)}.`,
    );
  }
  const isCode =
    space === 'memory' && core.instructions && (evaluator.space === 'instructions' || /^\$?pc\b/i.test(expression));
  return { space: isCode ? 'instructions' : space, position };
}
