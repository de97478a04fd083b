import { chosenScope, type FrameChoice } from '../analysis/chosen-scope';
import { mannerOf } from '../analysis/frame-values';
import { harmlessJson, printable } from '../bytes/text';
import { describe } from '../values/describe';
import { evaluate } from '../values/expressions';
import { type CallOptions, calledCore } from './open';
import { print } from './standard-output';

interface PrintOptions extends FrameChoice {
  readonly json?: boolean;
  readonly env?: boolean;
  readonly raw?: boolean;
}

const LINE_LENGTH = 4000;

export async function printValues(
  path: string,
  expressions: readonly string[],
  options: CallOptions & PrintOptions,
): Promise<void> {
  const core = await calledCore(path, options);
  const [scope, manner] = [chosenScope(core, options), { ...mannerOf(core, options.env), isRaw: options.raw }];
  const values = expressions.map((text) =>
    describe(evaluate(text, scope), text, manner, options.json ? undefined : LINE_LENGTH),
  );
  if (scope.frame?.isDoubtful) process.stderr.write('That frame is a guess, and so are the values of its variables.\n');
  const lines = values.map(({ name, text }) => `${printable(`${name} = ${text}`)}\n`);
  print(options.json ? `${harmlessJson({ values }, 2)}\n` : lines.join(''));
}
