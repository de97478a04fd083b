import { counted } from '../bytes/notation';
import { Refusal } from '../bytes/refusal';
import type { Core } from '../model/core';
import { backtrace } from '../unwind/backtrace';
import { frameScope, processScope, type Scope } from '../values/scope';
import { diagnose } from './diagnosis';

/** A thread's id, and a frame as the report counts them. Each defaults to the one that the diagnosis names. */
export interface FrameChoice {
  readonly thread?: bigint | number;
  readonly frame?: bigint | number;
}

export function chosenScope(core: Core, { thread: id, frame }: FrameChoice): Scope {
  const { place } = diagnose(core);
  const index = id === undefined ? (place?.thread ?? 0) : core.threads.findIndex((each) => each.id === Number(id));
  const thread = core.threads[index];
  if (!thread && id !== undefined) throw new Refusal(`This core has no thread ${id}.`);
  if (!thread) return processScope(core);
  const { frames } = backtrace(core, thread);
  if (frame !== undefined && !frames[Number(frame)])
    throw new Refusal(`There is no frame ${frame}: the thread has ${counted(frames.length, 'frame')}, counted from 0.`);
  return frameScope(core, thread, frames, Number(frame ?? (index === place?.thread ? place.frame : 0)));
}
