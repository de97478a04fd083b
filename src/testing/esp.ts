/** ESP-IDF's cores, written at the offsets that its sources give. */
import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { bytesOf, elfCore } from './build';

export const [TCB, STACK, SP] = [0x3ffb_0000, 0x3ffb_4000, 0x3ffb_4100];
const le = (length, ...writes) => bytesOf(length, true, writes);
const words = (values, at = 0) => values.map((value, index) => [at + 4 * index, 4, value]);
const packed = (...values) => le(4 * values.length, ...words(values));

const controlBlock = (nameAt) => le(0x154, ...words([5, STACK - 0x800], nameAt - 8), [nameAt, 'worker']);

/** A task two calls deep, whose first argument points at `text`. */
export function xtensaTask({ cause = 28, address = 8, pc = 0x400d_1000, text = '', nameAt = 52, writes = [] } = {}) {
  const stack = le(
    0x200,
    ...words([0xdeadbeef, pc, 0x6_0020, 0x800d_2000, SP, STACK + 0x180]),
    ...words([cause, address], 80),
    ...words([0xc00d_3000, SP + 0x20], 0xf0),
    ...words([0, SP + 0x40], 0x110),
    [0x180, text],
    ...writes,
  );
  const status = le(588, [24, 4, TCB]);
  stack.copy(status, 72, 4, 12);
  stack.copy(status, 328, 12, 76);
  return {
    chip: 0,
    machine: 94,
    block: controlBlock(nameAt),
    stack,
    status,
    extra: packed(TCB, 232, cause, 238, address),
  };
}

export function riscvTask({ cause = 5, address = 8, pc = 0x4200_1000, ra = 0x4200_2000, writes = [] } = {}) {
  const stack = le(0x200, ...words([pc, ra, SP, 0x3fc8_a600]), ...words([cause, address], 136), ...writes);
  const status = le(204, [24, 4, TCB]);
  stack.copy(status, 72, 0, 128);
  return { chip: 5, machine: 243, block: controlBlock(52), stack, status, extra: packed(TCB) };
}

export function espElf({ chip, machine, block, stack, status, extra }, { sha = '', details = '' } = {}) {
  return elfCore({
    bits: 32,
    machine,
    notes: [
      ['ESP_CORE_DUMP_INFO', 8266, le(72, [0, 4, (chip << 16) | 0x102], [4, sha])],
      ['CORE', 1, status],
      ['ESP_EXTRA_INFO', 677, extra],
      ...(details ? [['ESP_PANIC_DETAILS', 679, Buffer.from(details)]] : []),
    ],
    loads: [
      { address: TCB, data: block },
      { address: STACK, data: stack },
    ],
  });
}

export const ESP_VERSIONS = [1, 2, 3, 0x100, 0x101, 0x102, 0x103, 0x104];

export function espImage(task, version, options = {}) {
  const counts = version < 0x100 ? [1, task.block.length] : [0, 0];
  const rest = { 1: counts, 2: [...counts, 0], 3: [...counts, 0, 301], 256: [0, 0, 0], 257: [0, 0, 0], 260: [301] };
  const header = packed(0, (task.chip << 16) | version, ...(rest[version] ?? [0, 0, 0, 301]));
  const payload =
    version < 0x100 ? [packed(TCB, STACK, STACK + task.stack.length), task.block, task.stack] : [espElf(task, options)];
  const body = Buffer.concat([header, ...payload]);
  const isSha = [0x101, 0x103, 0x104].includes(version);
  body.writeUInt32LE(body.length + (isSha ? 32 : 4));
  return Buffer.concat([body, isSha ? createHash('sha256').update(body).digest() : packed(crc32(body))]);
}

/** The header is printed by itself, and the rest in lines of 48 bytes. */
export function espLines(image) {
  const starts = [0, ...Array.from({ length: Math.ceil((image.length - 20) / 48) }, (_, index) => 20 + 48 * index)];
  return starts.map((start, index) => image.subarray(start, starts[index + 1]).toString('base64'));
}
