/** Minidumps and Mach-O cores, written at the literal offsets of their format notes. */
import { series } from '../samples/made-up/written';
import { bytesOf } from './build';

const counted = (bytes) => Buffer.concat([bytesOf(4, true, [[0, 4, bytes.length]]), bytes, Buffer.alloc(2)]);
const inOrder = (names, registers) => names.split(' ').map((name) => registers[name] ?? 0);
const NUMBERED = 'r8 r9 r10 r11 r12 r13 r14 r15';

export const amd64Context = (registers) =>
  bytesOf(1232, true, [
    [48, 4, 0x10_000b],
    ...series(120, 8, inOrder(`rax rcx rdx rbx rsp rbp rsi rdi ${NUMBERED} rip`, registers)),
  ]);

export const x86Context = (registers) =>
  bytesOf(716, true, [
    [0, 4, 0x1_0007],
    ...series(156, 4, inOrder('edi esi ebx edx ecx eax ebp eip cs eflags esp', registers)),
  ]);

/** One thread, 7, which has the exception. `more` gets `put` and `text`, which give offsets, and lists other streams. */
export function minidumpOf({ cpu = 9, os = 2, context, stack, modules = [], exception, more = () => [] }) {
  const parts = [Buffer.alloc(32)];
  const put = (bytes) => parts.push(bytes) && Buffer.concat(parts).length - bytes.length;
  const text = (words, encoding = 'utf16le') => put(counted(Buffer.from(words, encoding)));
  const located = (at, bytes) => series(at, 4, [bytes.length, put(bytes)]);
  const [code, ...parameters] = exception ?? [];
  const moduleEntries = modules.flatMap(({ base, size, path, time = 0, record = Buffer.alloc(0), version }, index) => {
    const at = 4 + 108 * index;
    return [
      [at, 8, base],
      ...series(at + 8, 4, [size, 0, time, text(path), ...(version ? [0xfeef04bd, 0, ...version] : [])]),
      ...located(at + 76, record),
    ];
  });
  const streams = [
    [3, 52, [[0, 4, 1], [4, 4, 7], [28, 8, stack.address], ...located(36, stack.bytes), ...located(44, context)]],
    [
      7,
      56,
      [
        [0, 2, cpu],
        [20, 4, os],
        [24, 4, text('')],
      ],
    ],
    [4, 4 + 108 * modules.length, [[0, 4, modules.length], ...moduleEntries]],
    ...(exception
      ? [
          [
            6,
            168,
            [
              [0, 4, 7],
              [8, 4, code],
              [32, 4, parameters.length],
              ...series(40, 8, parameters),
              ...located(160, context),
            ],
          ],
        ]
      : []),
    ...more({ put, text }),
  ];
  const directory = streams.flatMap(([type, size, writes]) => [type, size, put(bytesOf(size, true, writes))]);
  const directoryAt = put(bytesOf(4 * directory.length, true, series(0, 4, directory)));
  parts[0] = bytesOf(32, true, [[0, 'MDMP'], ...series(4, 4, [0xa793, streams.length, directoryAt])]);
  return Buffer.concat(parts);
}

/** As the x86 kernel writes a thread: each state inside a wrapper. */
export const kernelThread = (registers, [trap = 0x85, error = 0, address = 0] = []) =>
  bytesOf(224, true, [
    ...series(0, 4, [4, 224, 7, 44, 4, 42]),
    ...series(24, 8, inOrder(`rax rbx rcx rdx rdi rsi rbp rsp ${NUMBERED} rip`, registers)),
    ...series(192, 4, [9, 6, 6, 4, trap, error]),
    [216, 8, address],
  ]);

/** `segments` are `{ address, bytes, size, protection }`, and `notes` are `[owner, payload]`. */
export function machCore({ cpu = 0x0100_0007, threads, segments = [], notes = [] }) {
  const commandsSize = 72 * segments.length + 40 * notes.length + Buffer.concat(threads).length;
  const contents = [];
  const put = (bytes) => contents.push(bytes) && 32 + commandsSize + Buffer.concat(contents).length - bytes.length;
  const commands = [
    ...segments.map(({ address, bytes = Buffer.alloc(0), size = bytes.length, protection = 3 }) =>
      bytesOf(72, true, [
        ...series(0, 4, [0x19, 72]),
        ...series(24, 8, [address, size, put(bytes), bytes.length]),
        [60, 4, protection],
      ]),
    ),
    ...notes.map(([owner, payload]) =>
      bytesOf(40, true, [...series(0, 4, [0x31, 40]), [8, owner], ...series(24, 8, [put(payload), payload.length])]),
    ),
    ...threads,
  ];
  const header = bytesOf(32, true, series(0, 4, [0xfeedfacf, cpu, 0, 4, commands.length, commandsSize]));
  return Buffer.concat([header, ...commands, ...contents]);
}
