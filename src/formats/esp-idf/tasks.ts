/** FreeRTOS's tasks as threads. A task that is not running keeps its registers in a frame at the top of its stack. */
import { xtensa } from '../../arch/xtensa';
import { hex } from '../../bytes/notation';
import type { Layout } from '../../bytes/struct';
import { textAtStart } from '../../bytes/text';
import type { AddressSpace } from '../../model/address-space';
import type { Thread } from '../../model/core';
import { type Cpu, threadState } from '../../model/cpu';
import type { Mapping } from '../../model/region';
import type { Warnings } from '../../model/warnings';
import { ABI, riscvCause, riscvFrame, xtensaCause, xtensaFrame, xtensaYieldFrame } from './layouts';
import type { Payload, Saved, Task } from './payload';

type Memory = AddressSpace<Mapping>;

/** The pc of the frame that is made up for a task whose stack pointer is not sane. */
const MADE_UP_PC = 0x2000_0000n;
const LOWEST_RAM = 0x2000_0000n;
const MAX_PRIORITY = 255n;
const MAX_NAME = 32;
/** Of `pxStack` and of the name: as usual, with an MPU's settings, under SMP, and with checked lists. */
const TCB_SHAPES = [
  [48n, 52n],
  [52n, 56n],
  [52n, 64n],
  [64n, 68n],
  [68n, 72n],
] as const;
const MAX_FRAME_SIZE = 512;

/** The control block's layout depends on the build. Its priority, its stack's lowest address and its name are neighbours. */
export function controlBlock(memory: Memory, tcb: bigint): { name?: string; stackLimit?: bigint } {
  for (const [stackAt, nameAt] of TCB_SHAPES) {
    const [priority, stackLimit = 0n] = [memory.word(tcb + stackAt - 4n), memory.word(tcb + stackAt)];
    if (priority === undefined || priority > MAX_PRIORITY || stackLimit < LOWEST_RAM) continue;
    const name = textAtStart(memory.readAvailable(tcb + nameAt, MAX_NAME), 1);
    if (name) return { name, stackLimit };
  }
  return {};
}

function savedAt(memory: Memory, address: bigint | undefined, layout: Layout<unknown>): Saved | undefined {
  const offset = address === undefined ? undefined : memory.runFrom(address).offset;
  if (address === undefined || offset === undefined) return undefined;
  return { layout, slice: { ...memory.slice(address, layout.size(ABI)), offset } };
}

function valuesOf(saved: Saved | undefined): ReadonlyMap<string, bigint> {
  return saved?.layout.registerValues(saved.slice) ?? new Map();
}

function generalOf(memory: Memory, cpu: Cpu, { tcb, status, frame }: Task, crashed: boolean): Saved | undefined {
  if (cpu !== xtensa) return status ?? savedAt(memory, frame, riscvFrame);
  // For a task that yielded, the note has a pc without its top bits, and most registers are another task's.
  const top = frame ?? (crashed ? undefined : memory.word(tcb));
  const isMadeUp =
    valuesOf(status).get('pc') === MADE_UP_PC || (top !== undefined && memory.word(top + 4n) === MADE_UP_PC);
  if (top !== undefined && memory.word(top) === 0n && !isMadeUp) return savedAt(memory, top, xtensaYieldFrame);
  return status ?? savedAt(memory, frame, xtensaFrame);
}

/** No note has RISC-V's cause. The frame that does begins a segment, or lies just beneath sp. */
function findFrame(memory: Memory, values: ReadonlyMap<string, bigint>): bigint | undefined {
  const sp = values.get('sp') ?? 0n;
  const beneath = Array.from({ length: MAX_FRAME_SIZE / 16 }, (_, index) => (sp & -16n) - BigInt(16 * index));
  return [...beneath.filter((at) => at > 0n), ...memory.regions.map(({ start }) => start)].find((at) =>
    ['pc', 'ra', 'sp'].every(
      (name, index) => values.has(name) && memory.word(at + BigInt(4 * index)) === values.get(name),
    ),
  );
}

function causeOf(
  memory: Memory,
  { cpu, cause }: Payload,
  { frame }: Task,
  general: Saved | undefined,
): Saved | undefined {
  if (cpu === xtensa) return cause ?? savedAt(memory, frame, xtensaCause);
  return savedAt(memory, frame ?? findFrame(memory, valuesOf(general)), riscvCause);
}

export function threadsOf(memory: Memory, payload: Payload, warnings: Warnings): Thread[] {
  const { cpu, tasks, crashedTcb } = payload;
  const crashedTask = tasks.find(({ tcb }) => tcb === crashedTcb);
  return tasks.map((task) => {
    const crashed = task === crashedTask;
    const { name } = controlBlock(memory, task.tcb);
    const general = generalOf(memory, cpu, task, crashed);
    const isMadeUp = valuesOf(general).get('pc') === MADE_UP_PC;
    if (isMadeUp) {
      const message = `The task ${name ?? hex(task.tcb)} had a stack pointer outside its stack, so its registers and stack were not saved.`;
      warnings.add('bad-stack', message);
    }
    const saved = isMadeUp ? [] : [general, crashed ? causeOf(memory, payload, task, general) : undefined];
    const fields = () => saved.flatMap((each) => each?.layout.fields(each.slice) ?? []);
    return { id: Number(task.tcb), name, crashed, ...threadState({ cpu, wordSize: ABI.wordSize, general: fields }) };
  });
}
