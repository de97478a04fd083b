/** Test files written at literal offsets, with no help from the layouts under test. */

import { written } from '../samples/made-up/written';

/** Each write is `[offset, size, number]` or `[offset, text]`. */
export function bytesOf(length, littleEndian, writes = []) {
  return Buffer.from(written(length, littleEndian, writes));
}

/** Writes for `count` slots from `offset`, holding 0x100, 0x101 and so on, so that a value tells its slot. */
export function numberedSlots(offset, size, count) {
  return Array.from({ length: count }, (_, index) => [offset + index * size, size, 0x100 + index]);
}

function padded(bytes) {
  return Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
}

/** `notes` are `[owner, type, data]`; `loads` are `{ address, data, size, flags }`. */
export function elfCore({ bits = 64, littleEndian = true, machine, notes = [], loads = [] }) {
  const noteBytes = Buffer.concat(
    notes.flatMap(([owner, type, data]) => [
      bytesOf(12, littleEndian, [
        [0, 4, owner.length + 1],
        [4, 4, data.length],
        [8, 4, type],
      ]),
      padded(Buffer.from(`${owner}\0`)),
      padded(data),
    ]),
  );
  const segments = [{ type: 4, address: 0, data: noteBytes, size: 0 }, ...loads];
  const [headerSize, entrySize] = bits === 64 ? [64, 56] : [52, 32];
  const header = bytesOf(headerSize, littleEndian, [
    [0, '\x7fELF'],
    [4, 1, bits / 32],
    [5, 1, littleEndian ? 1 : 2],
    [16, 2, 4],
    [18, 2, machine],
    ...(bits === 64
      ? [
          [32, 8, 64],
          [54, 2, 56],
          [56, 2, segments.length],
        ]
      : [
          [28, 4, 52],
          [42, 2, 32],
          [44, 2, segments.length],
        ]),
  ]);
  let offset = headerSize + entrySize * segments.length;
  const entries = segments.map(({ type = 1, address, data = Buffer.alloc(0), size = data.length, flags = 6 }) => {
    const wide = [
      [4, 4, flags],
      [8, 8, offset],
      [16, 8, address],
      [32, 8, data.length],
      [40, 8, size],
    ];
    const narrow = [
      [4, 4, offset],
      [8, 4, address],
      [16, 4, data.length],
      [20, 4, size],
      [24, 4, flags],
    ];
    offset += data.length;
    return bytesOf(entrySize, littleEndian, [[0, 4, type], ...(bits === 64 ? wide : narrow)]);
  });
  return Buffer.concat([header, ...entries, ...segments.flatMap(({ data }) => data ?? [])]);
}

/** A Linux x86-64 core of one thread that got SIGSEGV. */
export function linuxCore({ name = 'app', args = './app', rsp = 0, notes = [], loads = [] } = {}) {
  const status = bytesOf(336, true, [
    [12, 2, 11],
    [32, 4, 77],
    [112 + 19 * 8, 8, rsp],
  ]);
  const info = bytesOf(136, true, [
    [24, 4, 77],
    [40, name],
    [56, args],
  ]);
  return elfCore({ machine: 62, notes: [['CORE', 1, status], ['CORE', 3, info], ...notes], loads });
}

/** The manual's core_dump, full and with big data: two threads, one module, one mapped region. */
export function oldAixCore() {
  const [loader, threads, stack, data, maps] = [18496, 18560, 19152, 19408, 19424];
  return bytesOf(maps + 28, false, [
    [0, 1, 11],
    [1, 1, 0x7f],
    [2, 2, 1],
    [4, 4, loader],
    [8, 4, stack],
    [12, 4, 256],
    [32, 4, 991],
    [40, 4, 0x1000_0100],
    [228, 4, 0x2ff2_2f40],
    [1724, 'oldtimer'],
    [18472, 4, 1],
    [18476, 4, threads],
    [18480, 4, 16],
    [18484, 4, data],
    [18488, 4, 1],
    [18492, 4, maps],
    [loader + 8, 4, 0x1000_0000],
    [loader + 12, 4, 0x1000],
    [loader + 24, 'oldtimer'],
    [threads + 24, 4, 0x1000_0200],
    [stack + 0x40, 'STAK'],
    [data, 'DATA'],
    [maps, 4, 0x4000_0000],
    [maps + 4, 4, 16],
    [maps + 8, 4, maps + 12],
    [maps + 12, 'MAPD'],
  ]);
}

/** The a.out of the made-up NetBSD core. */
export function bsdProgram(textSize) {
  const symbols = [
    ['_start', 5, 0x2020],
    ['crt0.o', 4, 0x2020],
    ['_main', 5, 0x20a0],
    ['_total', 4, 0x2100],
    ['_add', 5, 0x2160],
    ['_title', 7, 0x4010],
  ];
  const table = textSize + 0x100;
  const strings = table + 12 * symbols.length;
  const entries = symbols.flatMap(([name, type, value], index) => [
    [table + 12 * index, 4, 4 + 8 * index],
    [table + 12 * index + 4, 1, type],
    [table + 12 * index + 8, 4, value],
    [strings + 4 + 8 * index, name],
  ]);
  return bytesOf(strings + 64, false, [
    [0, 4, 0x0087_010b],
    [4, 4, textSize],
    [8, 4, 0x100],
    [16, 4, 12 * symbols.length],
    [20, 4, 0x2020],
    ...entries,
  ]);
}
