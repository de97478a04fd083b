/** Expressions as in GDB, without assignments and calls: a core does not run. */
import { unlessDamaged } from '../../bytes/cursor';
import { Refusal } from '../../bytes/refusal';
import type { Type } from '../../model/types';
import { childrenOf } from '../describe';
import type { Scope } from '../scope';
import { sizeOf } from '../types';
import { asUnavailable, Value } from '../value';
import { viewOf } from '../view-of';
import { dereferenced, elementOf, memberOf, repeated } from './access';
import { BOOLEAN, integerType } from './built-in-types';
import { characterLiteral, numberLiteral, unescaped } from './literals';
import { METHODS } from './methods';
import { registerNamed } from './names';
import { addressOf, binary, cast, constant, integerOf, isTrue, referent, unary } from './operators';
import { Tokens, tidied } from './tokens';
import { readMeaning, readType } from './type-syntax';

/** The loosest first. */
const LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >>', '@', '+ -', '* / %'].map((each) =>
  each.split(' '),
);
const CASTS = ['static_cast', 'reinterpret_cast', 'dynamic_cast', 'const_cast'];
const MAX_NESTING = 200;

/** Worked out only when it is needed, so that `p && p->next` does not read through a null `p`. */
type Lazy = () => Value;

class Parser {
  private nesting = 0;

  constructor(
    private readonly tokens: Tokens,
    private readonly scope: Scope,
  ) {}

  whole(): Lazy {
    const value = this.conditional();
    const { kind, text } = this.tokens.peek();
    if (text === '=') throw new Refusal('A core cannot be changed. To compare, use "==".');
    if (kind !== 'end') throw new Refusal(`An operator is missing ${this.tokens.place()}.`);
    return value;
  }

  private conditional(): Lazy {
    const condition = this.binary(0);
    if (!this.tokens.take('?')) return condition;
    const chosen = this.conditional();
    this.tokens.expect(':');
    const other = this.conditional();
    return () => (isTrue(condition()) ? chosen() : other());
  }

  private combined(operator: string, left: Lazy, right: Lazy): Lazy {
    const truth = (value: boolean): Value => constant(this.scope, BOOLEAN, BigInt(value));
    if (operator === '&&') return () => truth(isTrue(left()) && isTrue(right()));
    if (operator === '||') return () => truth(isTrue(left()) || isTrue(right()));
    return () => (operator === '@' ? repeated(left(), right()) : binary(operator, left(), right()));
  }

  private binary(level: number): Lazy {
    const operators = LEVELS[level];
    if (!operators) return this.unary();
    let value = this.binary(level + 1);
    while (operators.includes(this.tokens.peek().text))
      value = this.combined(this.tokens.next().text, value, this.binary(level + 1));
    return value;
  }

  /** Like `(int)`, or GDB's `{int}`. */
  private typeIn(open: string, close: string): Type | undefined {
    const { tokens } = this;
    const first = tokens.at;
    const type = tokens.take(open) ? readType(tokens, this.scope) : undefined;
    if (type) tokens.expect(close);
    else tokens.at = first;
    return type;
  }

  private unary(): Lazy {
    if (++this.nesting > MAX_NESTING) throw new Refusal('That expression is nested too deeply.');
    const value = this.prefixed() ?? this.postfix(this.primary());
    this.nesting--;
    return value;
  }

  private prefixed(): Lazy | undefined {
    const { tokens, scope } = this;
    const applied = (change: (value: Value) => Value): Lazy => {
      const operand = this.unary();
      return () => change(operand());
    };
    if (tokens.take('*')) return applied(dereferenced);
    if (tokens.take('&')) return applied(addressOf);
    const operator = ['-', '+', '!', '~'].find((each) => tokens.take(each));
    if (operator) return applied((value) => unary(operator, value));
    if (tokens.take('sizeof')) {
      const type = this.typeIn('(', ')');
      return type ? () => this.size(sizeOf(scope, type)) : applied((value) => this.size(referent(value).size));
    }
    const type = this.typeIn('(', ')');
    if (type) return applied((value) => cast(value, type));
    const laid = this.typeIn('{', '}');
    return laid && applied((value) => value.at(integerOf(value), laid));
  }

  private size(number: bigint): Value {
    const { core } = this.scope;
    return constant(this.scope, integerType(core, core.abi.wordSize, false), number);
  }

  private method(owner: Lazy, name: string): Lazy {
    this.tokens.expect('(');
    const method = METHODS.get(name);
    if (!method) throw new Refusal(`${name}() cannot be called: a core does not run.`);
    this.tokens.expect(')');
    return () => method(owner(), name);
  }

  private postfix(start: Lazy): Lazy {
    const { tokens } = this;
    for (let value = start; ; ) {
      const [owner, isArrow] = [value, tokens.peek().text === '->'];
      if (tokens.take('[')) {
        const text = tokens.peek().text.startsWith('"') ? unescaped(tokens.next().text) : undefined;
        const index = text === undefined ? this.conditional() : () => text;
        tokens.expect(']');
        value = () => elementOf(owner(), index());
      } else if (tokens.take('.') || tokens.take('->')) {
        if (tokens.peek().kind !== 'name') throw new Refusal(`A member's name is missing ${tokens.place()}.`);
        const { text } = tokens.next();
        value = tokens.peek().text === '(' ? this.method(owner, text) : () => memberOf(owner(), text, isArrow);
      } else if (tokens.peek().text === '(') throw new Refusal('A function cannot be called: a core does not run.');
      else return value;
    }
  }

  private primary(): Lazy {
    const { tokens, scope } = this;
    const { kind, text } = tokens.peek();
    if (CASTS.includes(text)) {
      tokens.next();
      const type = this.typeIn('<', '>');
      if (!type) throw new Refusal(`A type is missing after ${text}.`);
      const operand = this.primary();
      return () => cast(operand(), type);
    }
    if (kind === 'name' || text === '::') return this.named();
    if (tokens.take('(')) {
      const value = this.conditional();
      tokens.expect(')');
      return value;
    }
    if (kind === 'mark' || kind === 'end') throw new Refusal(`A value is missing ${tokens.place()}.`);
    tokens.next();
    if (kind === 'register') return () => registerNamed(scope, text.slice(1));
    return () => (kind === 'number' ? numberLiteral(scope, text) : characterLiteral(scope, text));
  }

  private named(): Lazy {
    const { name, meaning } = readMeaning(this.tokens, this.scope);
    if (meaning instanceof Value) return () => meaning;
    if (meaning) throw new Refusal(`${name} is a type, and not a value.`);
    const { core, frame, function: own } = this.scope;
    const split = core.binaries?.find((binary) => binary.lacks().includes('.dwo files'));
    const lack = frame && !own ? ', whose code has no debug information' : '';
    throw new Refusal(
      `Nothing is named ${name} ${frame ? `in ${frame.place.function ?? 'this frame'}${lack}, or ` : ''}among the globals.${split ? ` Some .dwo files of ${split.name} are missing.` : ''}`,
    );
  }
}

function evaluated(text: string, scope: Scope): Value {
  try {
    return new Parser(new Tokens(tidied(text)), scope).whole()();
  } catch (error) {
    return Value.from(scope, { kind: 'void', name: '?' }, { missing: asUnavailable(error) });
  }
}

function isIncomplete(value: Value): boolean {
  const { source } = value.source ?? {};
  if (source && 'missing' in source) return source.missing.detail === 'incomplete type';
  const { plain } = referent(value);
  if (plain.kind !== 'record') return false;
  const view = viewOf(value);
  const [first] = view.isPrinted ? childrenOf(value, view, 0, 1) : [];
  return [view, first && viewOf(first.value)].some((each) => each?.text === '<incomplete type>');
}

/** A wrong expression is refused. A right one whose operands cannot be had gives a value that says why. */
export function evaluate(text: string, scope: Scope): Value {
  try {
    const value = evaluated(text, scope);
    if (!unlessDamaged(() => isIncomplete(value))) return value;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  }
  // Only now is it worth reading every unit.
  return evaluated(text, { ...scope, isThorough: true });
}
