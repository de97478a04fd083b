/** Opens the crash of a program that has printed what its variables hold, a line of name, tab and text for each. */
import { mannerOf } from '../analysis/frame-values';
import { openLocalCore } from '../node/local-core';
import { backtrace } from '../unwind/backtrace';
import { describe } from '../values/describe';
import { evaluate } from '../values/expressions';
import { frameScope } from '../values/scope';
import { build, run } from './crash';

export const TOKEN = 'swordfish-0123456789-swordfish';

export function crashOf(name, compiler, flags, emulator = []) {
  return run(build(`values/${name}`, compiler, flags), { env: [`TOKEN=${TOKEN}`], emulator });
}

export function knownValues(crashed) {
  const core = openLocalCore(crashed.path, { exe: [crashed.program] });
  const { frames } = backtrace(core, core.threads[0]);
  function frameOf(name) {
    const index = frames.findIndex(({ place }) => new RegExp(`^(\\w+::)?${name}\\b`).test(place.function));
    const scope = frameScope(core, core.threads[0], frames, index);
    const value = (text) => evaluate(text, scope);
    return { scope, value, print: (text, manner = mannerOf(core)) => describe(value(text), text, manner) };
  }
  const lines = crashed.output.split('\n').map((line) => line.split('\t'));
  return { known: lines.filter(([, text]) => text), frameOf, main: frameOf('main'), damaged: frameOf('damaged') };
}
