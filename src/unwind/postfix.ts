/** Breakpad's STACK CFI and STACK WIN records, whose rules are expressions in postfix. */
import { unlessDamaged } from '../bytes/cursor';
import type { Core } from '../model/core';
import type { FrameState, Walk } from '../model/frames';
import type { PostfixRules, WindowsFrame } from '../model/unwind-rules';

export interface Recovered {
  readonly registers: Map<string, bigint>;
  readonly returnAddress?: bigint;
  readonly isSignalFrame?: boolean;
}

/** Kept among a caller's registers: how many bytes of parameters it pushed for its callee. */
const CALLEE_PARAMETERS = '.cbCalleeParams';
/** MSVC can align a frame, and then the return address is a few words above where the sizes put it. */
const SEARCHED_WORDS = 4n;

const OPERATORS: Readonly<Partial<Record<string, (a: bigint, b: bigint) => bigint>>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '@': (a, b) => a & -b,
};

/** Assignments go to `names`, which are without their `$`. Gives what is left on the stack. */
function run(text: string, names: Map<string, bigint>, walk: Walk): bigint | undefined {
  const stack: (bigint | string)[] = [];
  function known(value: bigint | undefined): bigint {
    if (value === undefined) throw new RangeError('A value is not known.');
    return BigInt.asUintN(8 * Number(walk.wordSize), value);
  }
  function pop(): bigint {
    const top = stack.pop();
    return known(typeof top === 'string' ? names.get(top) : top);
  }
  return unlessDamaged(() => {
    for (const token of text.match(/=|[^\s=]+/g) ?? []) {
      const operator = token.length === 1 ? OPERATORS[token] : undefined;
      if (operator) {
        const [b, a] = [pop(), pop()];
        stack.push(operator(a, b));
      } else if (token === '^') stack.push(known(walk.word(pop())));
      else if (token === '=') {
        const value = pop();
        names.set(String(stack.pop()), value);
      } else stack.push(/^-?\d{1,20}$/.test(token) ? BigInt(token) : token.replace('$', ''));
    }
    return stack.length > 0 ? pop() : 0n;
  });
}

export function byPostfix(
  { cpu, memory }: Core,
  walk: Walk,
  frame: FrameState,
  { rules }: PostfixRules,
  registers: Map<string, bigint>,
): Recovered | undefined {
  const names = new Map(frame.registers);
  const cfa = run(rules.get('.cfa') ?? '?', names, walk);
  if (cfa === undefined) return undefined;
  names.set('.cfa', cfa);
  registers.set(cpu.sp, cfa);
  for (const [written, expression] of rules) {
    const [name, value] = [written.replace('$', ''), run(expression, new Map(names), walk)];
    if (value === undefined) registers.delete(name);
    else registers.set(name, value);
  }
  // The outermost function has no rule for its return address, or from dump_syms one that yields whatever it pushed last.
  const returnAddress = registers.get('.ra');
  const isOutermost =
    /^(\.undef)?$/.test(rules.get('.ra') ?? '') || memory.regionAt(returnAddress ?? 0n)?.kind === 'stack';
  return { registers, returnAddress: isOutermost ? 0n : returnAddress };
}

export function byWindowsFrame(walk: Walk, frame: FrameState, rule: WindowsFrame): Recovered | undefined {
  const [parameters, saved, locals] = [rule.parameters, rule.saved, rule.locals].map(BigInt) as [
    bigint,
    bigint,
    bigint,
  ];
  const pushed = frame.registers.get(CALLEE_PARAMETERS) ?? 0n;
  const ebp = frame.registers.get('ebp');
  const start = rule.program?.includes('@') && ebp !== undefined ? ebp + 4n : frame.sp + pushed + saved + locals;
  let slot = start;
  while (slot < start + 4n * SEARCHED_WORDS && !walk.isCode((walk.word(slot) ?? 0n) - 1n)) slot += 4n;
  const search = slot < start + 4n * SEARCHED_WORDS ? slot : start;

  const given = {
    esp: frame.sp,
    '.cbParams': parameters,
    '.cbSavedRegs': saved,
    '.cbLocals': locals,
    [CALLEE_PARAMETERS]: pushed,
    '.raSearchStart': search,
    '.raSearch': search,
  };
  const names = new Map([...frame.registers, ...Object.entries(given)]);
  const restoreEbp = rule.savesEbp ? `$ebp $esp ${CALLEE_PARAMETERS} + .cbSavedRegs + 8 - ^ = ` : '';
  const program = rule.program ?? `$eip .raSearch ^ = ${restoreEbp}$esp .raSearch 4 + =`;
  if (run(program, names, walk) === undefined) return undefined;
  // The registers that the program does not set may have been changed by the function, but for ebp.
  const isSet = (name: string): boolean => name === 'ebp' || name === 'esp' || program.includes(`$${name} `);
  const registers = new Map([...names].filter(([name]) => /^e[a-z]{2}$/.test(name) && isSet(name)));
  const returnAddress = names.get('eip');
  return returnAddress === 0n || walk.isCode((returnAddress ?? 0n) - 1n)
    ? { registers: registers.set(CALLEE_PARAMETERS, parameters), returnAddress }
    : undefined;
}
