/** A process can put a value into its name, its title or its arguments. */
import { lazy } from '../../bytes/lazy';
import type { Core, Process, ProcessString } from '../../model/core';
import { secretsOf } from '.';
import { givenArguments } from './arguments';

export function shownName(core: Core, name: string | undefined, showEnvironment = false): string | undefined {
  return name && !showEnvironment ? secretsOf(core).maskedTitle(name) : name;
}

export function shownProcess(core: Core, showEnvironment = false): Process {
  const { process, memory } = core;
  if (showEnvironment) return process;
  const given = lazy(() => new Set(givenArguments(core)));
  function shownArgument(argument: ProcessString): ProcessString {
    const { address, byteLength, text } = argument;
    if (address === undefined || given().has(argument)) return argument;
    const { state, offset } = memory.runFrom(address);
    const place = state === 'dumped' && offset !== undefined ? { offset, size: byteLength } : undefined;
    return { ...argument, text: secretsOf(core).maskedTitle(text, place) };
  }
  return {
    ...process,
    name: shownName(core, process.name),
    commandLine: shownName(core, process.commandLine),
    argv: process.argv?.map(shownArgument),
  };
}
