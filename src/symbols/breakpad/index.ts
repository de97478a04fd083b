/** Breakpad's `.sym` files: text, with addresses that count from the module's start. */
import { lazy } from '../../bytes/lazy';
import { type ByteSource, windowOf } from '../../bytes/source';
import { symbolFileModule } from '../../bytes/symbol-file';
import { type TextFile, textFile } from '../../bytes/text-file';
import type { Executable, ProgramSymbol, SourceFrame } from '../../model/binary';
import type { UnwindRule } from '../../model/unwind-rules';
import { segment } from '../tables';
import { lineAt, linesFrom, MAX_LINE, type Records, readRecords, recordAt } from './records';

const number = (text = ''): number => Number.parseInt(text, 16);

function symbolsOf(source: TextFile, { byKind }: Records): ProgramSymbol[] {
  return [...byKind.PUBLIC, ...byKind.FUNC].map(({ address, size, offset }) => ({
    address: BigInt(address),
    size: BigInt(size),
    isCode: true,
    get name() {
      return lineAt(source, offset).replace(/^(FUNC (m )?\S+|PUBLIC( m)?) \S+ \S+ ?/, '');
    },
  }));
}

function framesAt(source: TextFile, { byKind, files, origins }: Records, address: number): SourceFrame[] {
  const record = recordAt(byKind.FUNC, address);
  if (!record) return [];
  const named = (table: Map<number, number>, key = ''): string | undefined => {
    const offset = table.get(Number(key));
    return offset === undefined ? undefined : lineAt(source, offset).replace(/^\S+ \d+ /, '');
  };
  const covers = (start?: string, size?: string): boolean =>
    number(start) <= address && address < number(start) + number(size);
  const located = (file?: string, line?: string): SourceFrame =>
    named(files, file) && Number(line) > 0 ? { file: named(files, file), line: Number(line) } : {};

  const lines = linesFrom(source, record.offset);
  const frames: SourceFrame[] = [{ function: lines.next().value?.replace(/^FUNC (m )?\S+ \S+ \S+ ?/, '') }];
  let innermost: SourceFrame = {};
  for (const line of lines) {
    const words = line.split(' ');
    if (words[0] === 'INLINE') {
      const [, depth, callLine, callFile, origin, ...ranges] = words;
      if (
        Number(depth) !== frames.length - 1 ||
        !ranges.some((start, index) => index % 2 === 0 && covers(start, ranges[index + 1]))
      )
        continue;
      frames.push({ ...frames.pop(), ...located(callFile, callLine) }, { function: named(origins, origin) });
    } else if (!/^[\da-f]+ /.test(line)) break;
    else if (covers(words[0], words[1])) innermost = located(words[3], words[2]);
  }
  frames.push({ ...frames.pop(), ...innermost });
  return frames.reverse();
}

function cfiRule(source: TextFile, { byKind }: Records, address: number): UnwindRule | undefined {
  const record = recordAt(byKind.CFI, address);
  if (!record) return undefined;
  const rules = new Map<string, string>();
  for (const line of linesFrom(source, record.offset)) {
    const [, isInitial, start, rest = ''] = /^STACK CFI (INIT )?([\da-f]+) (.*)/.exec(line) ?? [];
    if (start === undefined || (isInitial ? rules.size > 0 : number(start) > address)) break;
    for (const [, name = '', expression = ''] of rest.matchAll(/(\S+): (.*?)(?= \S+:|$)/g)) rules.set(name, expression);
  }
  return { table: 'postfix', rules, offset: address - record.address };
}

function windowsRule(source: TextFile, { byKind }: Records, address: number): UnwindRule | undefined {
  const record = recordAt(byKind.FRAME_DATA, address) ?? recordAt(byKind.FPO, address);
  if (!record) return undefined;
  const [parameters, saved, locals, , hasProgram, ...rest] = lineAt(source, record.offset).split(' ').slice(7);
  const sizes = { parameters: number(parameters) || 0, saved: number(saved) || 0, locals: number(locals) || 0 };
  return {
    table: 'stack-win',
    ...sizes,
    program: hasProgram === '1' ? rest.join(' ') : undefined,
    savesEbp: rest[0] === '1',
  };
}

/** Without a last line that has no end, which would give half a name or number. */
function wholeLines(text: TextFile): TextFile {
  const start = Math.max(0, text.size - MAX_LINE);
  const size = start + text.read(start, MAX_LINE).lastIndexOf(10) + 1;
  return { ...windowOf(text, 0, size), textAt: text.textAt };
}

export function readBreakpadSymbols(file: ByteSource): Executable | undefined {
  const text = textFile(file);
  const { debugId, name } = symbolFileModule(text) ?? {};
  if (!debugId) return undefined;
  const source = wholeLines(text);
  const records = lazy(() => readRecords(source));
  return {
    family: 'breakpad',
    source: file,
    wordSize: 0,
    isDebugOnly: true,
    isCutOff: source.size < text.size,
    debugId: debugId.toUpperCase(),
    text: segment(0, 0, 0),
    data: segment(0, 0, 0),
    soname: () => name?.trimEnd(),
    symbols: lazy(() => symbolsOf(source, records())),
    sourceAt: (address) => framesAt(source, records(), address),
    unwindTables: () => [(address) => windowsRule(source, records(), address) ?? cfiRule(source, records(), address)],
  };
}
