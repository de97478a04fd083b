import { diagnose } from '../analysis/diagnosis';
import { mannerOf } from '../analysis/frame-values';
import { counted } from '../bytes/notation';
import { Refusal } from '../bytes/refusal';
import { harmlessJson, printable } from '../bytes/text';
import type { Core } from '../model/core';
import { backtrace } from '../unwind/backtrace';
import { describe } from '../values/describe';
import { evaluate } from '../values/expressions';
import { frameScope, processScope, type Scope } from '../values/scope';
import { type CoreOptions, openLocalCore } from './local-core';
import { print } from './standard-output';

interface PrintOptions {
  readonly thread?: bigint;
  readonly frame?: bigint;
  readonly json?: boolean;
  readonly env?: boolean;
  readonly raw?: boolean;
}

const LINE_LENGTH = 4000;

function chosenScope(core: Core, { thread: id, frame }: PrintOptions): Scope {
  const { place } = diagnose(core);
  const index = id === undefined ? (place?.thread ?? 0) : core.threads.findIndex((each) => each.id === Number(id));
  const thread = core.threads[index];
  if (!thread && id !== undefined) throw new Refusal(`This core has no thread ${id}.`);
  if (!thread) return processScope(core);
  const { frames } = backtrace(core, thread);
  if (frame !== undefined && frame >= frames.length)
    throw new Refusal(`There is no frame ${frame}: the thread has ${counted(frames.length, 'frame')}, counted from 0.`);
  return frameScope(core, thread, frames, Number(frame ?? (index === place?.thread ? place.frame : 0)));
}

export function printValues(path: string, expressions: readonly string[], options: CoreOptions & PrintOptions): void {
  const core = openLocalCore(path, options);
  const [scope, manner] = [chosenScope(core, options), { ...mannerOf(core, options.env), isRaw: options.raw }];
  const values = expressions.map((text) =>
    describe(evaluate(text, scope), text, manner, options.json ? undefined : LINE_LENGTH),
  );
  if (scope.frame?.isDoubtful) process.stderr.write('That frame is a guess, and so are the values of its variables.\n');
  const lines = values.map(({ name, text }) => `${printable(`${name} = ${text}`)}\n`);
  print(options.json ? `${harmlessJson({ values }, 2)}\n` : lines.join(''));
}
