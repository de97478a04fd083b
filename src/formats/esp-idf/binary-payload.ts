/** The older form: a header, a control block and a stack for each task, the crashed one first; then other memory. */
import { hex } from '../../bytes/notation';
import { alignUp, type ByteSource, sliceOf } from '../../bytes/source';
import type { Cpu } from '../../model/cpu';
import type { Mapping } from '../../model/region';
import { type Section, structSection } from '../../model/section';
import type { Warnings } from '../../model/warnings';
import { ABI, type Header, memoryHeader, taskHeader } from './layouts';
import { dumped, type Payload, type Task } from './payload';

const MAX_PARTS = 10_000;

export function readBinaryPayload(
  source: ByteSource,
  start: number,
  { data_len = 0, tasks_num = 0, tcb_sz = 0, mem_segs_num = 0 }: Header,
  cpu: Cpu,
  warnings: Warnings,
): Payload {
  const [tasks, mappings, sections]: [Task[], Mapping[], Section[]] = [[], [], []];
  let at = start;
  function take(address: bigint, size: number): void {
    mappings.push(dumped(address, size, at));
    at += alignUp(size, 4);
  }
  function fits(size: number): boolean {
    if (at + size <= data_len) return true;
    warnings.add('bad-segment', `The part at ${hex(at)} does not fit the image, so it and the rest are lost.`, at);
    return false;
  }

  const partCount = Math.min(tasks_num + mem_segs_num, MAX_PARTS);
  for (let index = 0; index < partCount; index++) {
    const layout = index < tasks_num ? taskHeader : memoryHeader;
    const headerSize = layout.size(ABI);
    const header = layout.read(sliceOf(source, at, headerSize, ABI));
    if (!header) break;
    const size = 'size' in header ? header.size : Math.abs(Number(header.stack_end - header.stack_start));
    if (!fits(headerSize + size + ('size' in header ? 0 : tcb_sz))) break;
    const name = 'size' in header ? `Memory ${hex(header.start)}` : `Task ${hex(header.tcb_addr)}`;
    sections.push({ ...structSection(name, layout, source, at, ABI), crashed: index === 0 });
    at += headerSize;
    if ('size' in header) take(header.start, size);
    else {
      tasks.push({ tcb: header.tcb_addr, frame: header.stack_start });
      take(header.tcb_addr, tcb_sz);
      take(header.stack_start, size);
    }
  }
  return { cpu, tasks, crashedTcb: tasks[0]?.tcb, mappings, sections, end: at };
}
