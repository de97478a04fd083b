/** The environment of a process that has moved it, or written over the strings that exec gave it. */
import { readWord, viewOf } from '../bytes/scalars';
import { baseName } from '../bytes/text';
import type { Core, MemoryString, Module, ProcessString } from './core';
import { MAX_STRING } from './initial-stack';

const LIBC = /^(libc[-.]|ld-musl|libsystem_c\.|libuClibc)/;
const MAX_DATA_SEARCHED = 1 << 17;
const MAX_POINTERS_TRIED = 2048;
const MAX_BYTES_READ = 8 << 20;

type Image = Pick<Core, 'memory' | 'modules'>;

const isVariable = ({ text }: ProcessString): boolean => /^[^\s=]+=/.test(text);

/** The words of a module's data that point anywhere. */
function* pointersIn({ memory }: Image, { start, end }: Module): Generator<bigint> {
  const { wordSize } = memory.abi;
  let left = MAX_DATA_SEARCHED;
  for (const run of memory.runs(start, end)) {
    if (run.state !== 'dumped' || run.region?.kind === 'code') continue;
    const view = viewOf(memory.readAvailable(run.start, Math.min(left, Number(run.end - run.start))));
    left -= view.byteLength;
    for (let at = 0; at + wordSize <= view.byteLength; at += wordSize) {
      const word = readWord(view, at, memory.abi);
      if (word !== 0n && word % BigInt(wordSize) === 0n) yield word;
    }
  }
}

/**
 * Where libc's `environ` leads, if that is off the stack. No symbol is needed: it is the longest list of `NAME=value`
 * that libc's data points at. A program that names `environ` has the variable itself, and libc has its address.
 */
export function environmentOfLibc(image: Image): MemoryString[] | undefined {
  const { memory, modules } = image;
  const program = modules.find(({ isProgram }) => isProgram);
  const libc = modules.find(({ path }) => LIBC.test(baseName(path))) ?? program;
  if (!libc) return undefined;
  let budget = MAX_BYTES_READ;
  function listAt(vector: bigint): MemoryString[] {
    const strings: MemoryString[] = [];
    for (let at = vector; budget > 0; at += BigInt(memory.abi.wordSize)) {
      const pointer = memory.word(at);
      if (pointer === 0n) return strings;
      if (pointer === undefined || !memory.regionAt(pointer)) break;
      const string = memory.string(pointer, MAX_STRING);
      budget -= string?.byteLength ?? 0;
      // putenv can point an entry at a constant, which is not dumped.
      if (!string && strings.length > 0) continue;
      if (!string || !isVariable(string)) break;
      strings.push(string);
    }
    return [];
  }
  const vectors = new Set<bigint>();
  for (const pointer of pointersIn(image, libc)) {
    const isInProgram = program && program !== libc && pointer >= program.start && pointer < program.end;
    const vector = (isInProgram ? memory.word(pointer) : pointer) ?? 0n;
    if (memory.regionAt(vector)?.kind === 'heap' && vectors.add(vector).size >= MAX_POINTERS_TRIED) break;
  }
  return [...vectors]
    .map(listAt)
    .filter((list) => list.some(({ text }) => /^[A-Z_][A-Z\d_]*=/.test(text)))
    .sort((a, b) => b.length - a.length)[0];
}

/** A server that shows its state in `ps` writes it over its arguments and on into the environment, once that is copied. */
export function withTrueEnvironment(core: Core): Core {
  const { environment = [], argv = [] } = core.process;
  const [title] = argv;
  const isInTitle = ({ address }: ProcessString): boolean =>
    address !== undefined &&
    title?.address !== undefined &&
    address >= title.address &&
    address < title.address + BigInt(title.byteLength);
  const isOverwritten = (string: ProcessString): boolean => string.text === '' || isInTitle(string);
  if (!environment.some(isOverwritten)) return core;
  const left = environment.filter((string) => isVariable(string) && !isInTitle(string));
  const moved = environmentOfLibc(core);
  const isMoved = moved !== undefined && moved.length >= left.length;
  return {
    ...core,
    overwrittenEnvironment: environment,
    process: {
      ...core.process,
      environment: isMoved ? moved : left.length > 0 ? left : undefined,
      environmentOverwritten: true,
    },
  };
}
