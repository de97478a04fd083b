/** What a line from a log or another debugger says of a place. It knows their notations, and no core. */

export interface NameClue {
  /** With its parameters, if they were given, and then without. */
  readonly spellings: readonly string[];
  readonly module?: string;
  readonly offset?: bigint;
}

export interface Clues {
  /** The likeliest first. */
  readonly addresses: readonly bigint[];
  readonly names: readonly NameClue[];
  readonly inModule?: { readonly module: string; readonly offset: bigint };
  /** From Linux's own log, which gives the mapping around the instruction. */
  readonly inMapping?: { readonly module: string; readonly offset: bigint; readonly size: bigint };
  readonly line?: { readonly path: string; readonly number: number };
  readonly threadId?: number;
  /** As a debugger counts them, from 1. */
  readonly threadNumber?: number;
}

const fromHex = (digits: string): bigint => BigInt(`0x${digits.replace(/^0x/i, '')}`);

const NAME_STARTS = [
  /** WinDbg's zoo!main, and LLDB's zoo`main. */
  /(?<module>[\p{L}\p{N}_.+-]+)[!`]/gu,
  /** GDB, the sanitizers, Valgrind, systemd and macOS. */
  /0x[\da-f]+:?\s+(in\s+)?/gi,
  /^(#\d+|\d+:)\s+/g,
  /(^|\s)</g,
  /** backtrace_symbols and Android, and then the JVM. */
  /(?<module>[\w.+-]+)? ?\((?=[\w:~.]+\+)/g,
  /\]\s+(?=\S+\+0x)/g,
];

const CALL_END = /^( const)?( \[inlined\])?(\s*\+\s*(?<offset>0x[\da-f]+|\d+))?/i;

/** Where a name ends, or a list in brackets: at the first of `stops` that no bracket encloses. */
function endOf(text: string, stops: RegExp): number {
  let [at, depth] = [0, 0];
  while (at < text.length) {
    const whole = /^(operator(\(\)|\[\]|[-+*/<>=!&|^%~]{1,3}(?![\d]))|\(anonymous namespace\)|->)/.exec(
      text.slice(at),
    )?.[0];
    const character = text[at] ?? '';
    if (!whole && depth === 0 && stops.test(character)) break;
    if (!whole) depth += Number('<('.includes(character)) - Number('>)'.includes(character));
    at += whole?.length ?? 1;
  }
  return at;
}

function callAt(text: string, module?: string): (NameClue & { readonly rest: string }) | undefined {
  const name = text.slice(0, endOf(text, /[\s(+>),[]/));
  if (!/^([\p{L}_]|\(anon)/u.test(name)) return undefined;
  const end = text[name.length] === '(' ? name.length + 2 + endOf(text.slice(name.length + 1), /\)/) : name.length;
  const ending = CALL_END.exec(text.slice(end));
  const offset = ending?.groups?.offset;
  return {
    spellings: [...new Set([text.slice(0, end), name])],
    module,
    offset: offset === undefined ? undefined : BigInt(offset),
    rest: text.slice(end + (ending?.[0].length ?? 0)),
  };
}

function namesIn(text: string): NameClue[] {
  const alone = callAt(text);
  const marked = NAME_STARTS.flatMap((start) =>
    [...text.matchAll(start)]
      .slice(0, 2)
      .flatMap((match) => callAt(text.slice(match.index + match[0].length), match.groups?.module) ?? []),
  );
  return alone && /^( \(.*\))?($| in section | at )/.test(alone.rest) ? [alone, ...marked] : marked;
}

function addressesIn(text: string): bigint[] {
  const isProse = /[\w)>\]"](\s+|:\s*|\s*=\s*)[\w("</[]|^\([^()]*[*&]\s*\)\s*@?0x[\da-f]+$|\[0x[\da-f]+\]$/i.test(text);
  // What begins as an expression and is none has a mistake in it, which its own message tells.
  if (!isProse || /^[*&][\w($]/.test(text)) return [];
  const instruction = /\b(?:[re]?ip|pc)[\s:=]+((?:0x)?[\da-f]{4,})\b/i.exec(text)?.[1];
  const numbers = text.replace(/BuildId: \w+/, '').match(/(?<![\w+.]|\+ )(0x[\da-f]{1,16}|[\da-f]{8,16})\b/gi) ?? [];
  return [...new Set([instruction ?? [], numbers].flat().map(fromHex))];
}

function moduleOffsetIn(text: string): Clues['inModule'] {
  const android = /\bpc ([\da-f]{8,16})\s+(\/\S+)/.exec(text);
  if (android) return { module: android[2] ?? '', offset: fromHex(android[1] ?? '') };
  const [, module, offset] = /([^\s([`!<]+?)(?:\(| )?\+ ?(0x[\da-f]+)(?:[)\]:]|$)/i.exec(text) ?? [];
  return module && offset ? { module, offset: fromHex(offset) } : undefined;
}

function mappingIn(text: string): Clues['inMapping'] {
  const [, ip, module, start, size] =
    /\bip[ :]([\da-f]+) .* in (\S+)\[(?:[\da-f]+,)?([\da-f]+)\+([\da-f]+)\]/.exec(text) ?? [];
  return ip && module && start && size
    ? { module, offset: fromHex(ip) - fromHex(start), size: fromHex(size) }
    : undefined;
}

function lineIn(text: string): Clues['line'] {
  const { path, number } =
    (
      /Line (?<number>\d+) of "(?<path>[^"]+)"/.exec(text) ??
      /(?<path>[^\s"'`([=]+\.[a-z][a-z+\d]{0,3})(?::|\((?=\d+[,)])| @ |"?,? line |#L)(?<number>\d+)/i.exec(text) ??
      /(?<path>[^\s"'`([=]*\/[\w-]+):(?<number>\d+)/.exec(text)
    )?.groups ?? {};
  return path && number ? { path, number: Number(number) } : undefined;
}

const GDB_COMMAND =
  /^(\(gdb\)\s*)?((p|print|x)\s*\/\w+\s+|(print|list|break|disas(semble)?|info (symbol|line))\s+|[pxlb]\s+(?=[\w$]|[*&(][\w($]))/;
/** After the offset comes the function's size. */
const KERNEL_FRAME =
  /^(?:\[[\s\d.]+\]\s*)?(?:[RE]IP: [\da-f]{4}:|pc : |lr : |\? )?([\w.]+\+0x[\da-f]+)\/0x[\da-f]+(?: \[\w+\])?$/i;

/** Takes off what only a debugger or the kernel's log would need. */
export function withoutWrapping(text: string): string {
  return text.replace(GDB_COMMAND, '').replace(KERNEL_FRAME, '$1');
}

export function cluesIn(pasted: string): Clues {
  const text = pasted.replace(/\b([\da-f]{8})`(?=[\da-f]{8}\b)/gi, '$1').replace(/^(=>|->|\(gdb\)|\(lldb\))\s*/, '');
  const id = (/\b(?:LWP|tid)[\s:=]+(0x[\da-f]+|\d+)\b/i.exec(text) ??
    /^\W*thread\s+(0x[\da-f]+|\d+)\b/i.exec(text))?.[1];
  const number = /^\W*thread\s+#(\d+)/i.exec(text)?.[1];
  return {
    addresses: addressesIn(text),
    names: namesIn(text),
    inModule: moduleOffsetIn(text),
    inMapping: mappingIn(text),
    line: lineIn(text),
    threadId: id === undefined ? undefined : Number(id),
    threadNumber: number === undefined ? undefined : Number(number),
  };
}

/** A memory operand in Intel's, ARM's or AT&T's syntax, or WinDbg's `poi` and `@rsp`, as one of Go to's sums. */
export function operandAsSum(text: string): string | undefined {
  // These count from the instruction after their own, which is not known.
  if (/[[(]%?(rip|pc)\b/i.test(text)) return undefined;
  const inBrackets = /^(?:\w+ ptr\s*)?(?:[cdes]s:)?\[([^[\]]+)\]!?$/i.exec(text)?.[1];
  const [isAtAndT, offset, base, index, scale] = /^\*?(-?\w*)\((%\w+)?(?:,\s*(%\w+)(?:,\s*(\d))?)?\)$/.exec(text) ?? [];
  if (isAtAndT && (base ?? index))
    return [base, index && `${index}*${scale ?? 1}`, offset].filter(Boolean).join('+').replace('+-', '-');
  const sum = (inBrackets ?? text)
    .replace(/,\s*lsl #(\d)$/, (_, shift) => `*${2 ** Number(shift)}`)
    .replace(/,\s*#-/, '-')
    .replace(/,\s*#?(?=\w+(\*\d+)?$)/, inBrackets ? '+' : '$&')
    .replace(/\bpoi\(/g, '*(')
    .replace(/@\$?(?=[a-z]\w*\b)/g, '$')
    .replace(/\b0n(?=\d)/g, '')
    .replace(/\b(\d[\da-f]*)h\b/gi, '0x$1');
  return sum === text ? undefined : sum;
}
