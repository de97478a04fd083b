import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { slimPieces } from '../../analysis/slim';
import { serialLog } from '../../bytes/archives/serial-log';
import { sha256 } from '../../bytes/sha256';
import { memorySource } from '../../bytes/source';
import { corpusPath, open, patched, reportOf, warningCodes, withProgram } from '../../testing/cores';
import { scratchFolder } from '../../testing/crash';
import { ESP_VERSIONS, espElf, espImage, espLines, riscvTask, SP, STACK, TCB, xtensaTask } from '../../testing/esp';
import { lacks } from '../../testing/needs';

const imagesIn = (text, encoding = 'latin1') =>
  [...serialLog.entries(memorySource(Buffer.from(text, encoding)), 'log')].map(({ source }) =>
    Buffer.from(source.read(0, source.size)),
  );
const pcsOf = ({ threads }) => threads[0].frames.map(({ pc }) => pc);
const reportOfTask = (task, options) => reportOf(open(espImage(task, 0x102, options)));

test('SHA-256 agrees with Node’s', () => {
  const agrees = (bytes) => sha256(memorySource(bytes)) === createHash('sha256').update(bytes).digest('hex');
  fc.assert(fc.property(fc.uint8Array({ maxLength: 300, size: 'max' }), agrees), { seed: 1 });
  expect(agrees(Buffer.alloc((1 << 20) + 200, 'abc'))).toBe(true);
});

describe.each([
  ['xtensa', xtensaTask(), '0x400d1000'],
  ['riscv32', riscvTask(), '0x42001000'],
])('%s', (arch, task, pc) => {
  const expected = {
    format: 'esp-idf',
    os: 'esp-idf',
    arch,
    signal: { faultAddress: '0x8', access: 'read' },
    diagnosis: { kind: 'null-dereference' },
    threads: [{ id: TCB, name: 'worker', crashed: true, pc, sp: '0x3ffb4100' }],
    warnings: [],
  };

  test('bare ELF', () => expect(reportOf(open(espElf(task)))).toMatchObject(expected));

  test.each([
    ['bare ELF', espElf(task)],
    ['an image', espImage(task, 0x102)],
  ])('a slim core of %s has the same task', (_, bytes) => {
    const parts = slimPieces(open(bytes)).map((piece) =>
      piece instanceof Uint8Array ? piece : bytes.subarray(piece.offset, piece.offset + piece.size),
    );
    expect(reportOf(open(Buffer.concat(parts)))).toMatchObject(expected);
  });

  test.each(ESP_VERSIONS)('version %i: in its partition, changed, and cut off', (version) => {
    const image = espImage(task, version);
    expect(reportOf(open(Buffer.concat([image, Buffer.alloc(4096, 0xff)])))).toMatchObject(expected);
    expect(warningCodes(open(patched(image, true, [image.length - 40, 1, 7])))).toEqual(['bad-checksum']);
    expect(warningCodes(open(image.subarray(0, -40)))).toEqual(['truncated']);
  });
});

describe('a serial log', () => {
  const image = espImage(xtensaTask(), 0x102);
  const lines = espLines(image);
  const marked = ['================= CORE DUMP START =================', ...lines, '===== CORE DUMP END ====='];
  const log = ['\0\xfe\x80rst:0x1 (POWERON_RESET)', '\x1b[0;32mI (31) boot: ready\x1b[0m', ...marked, 'Rebooting...'];

  test.each([
    ['the lines alone', lines.join('\n')],
    ['with all around them', log.join('\r\n')],
    ['with times', log.map((line, index) => `12:00:${index}.125 -> ${line}`).join('\n')],
    ['with another line among them', marked.toSpliced(4, 0, 'I (40) wifi: stop').join('\n')],
    ['with words among them', marked.toSpliced(4, 0, 'done', 'OK').toSpliced(-2, 0, 'ready').join('\n')],
    ['with no line ends', lines.join('')],
    ['as base64 wraps a file', image.toString('base64').replace(/.{76}/g, '$&\n')],
  ])('%s', (_, text) => expect(imagesIn(text)).toEqual([image]));

  test('in UTF-16', () => expect(imagesIn(`\ufeff${marked.join('\r\n')}`, 'utf16le')).toEqual([image]));

  test('a core that was cut short does not swallow the next', () =>
    expect(imagesIn([...marked.slice(0, 3), ...log].join('\n'))).toEqual([image.subarray(0, 68), image]));

  test('a lost line is reported', () => {
    const [{ damage }] = serialLog.entries(memorySource(Buffer.from(marked.toSpliced(5, 1).join('\n'))), 'log');
    expect(damage).toContain('Some lines');
  });

  test('other text holds none', () => expect(imagesIn(`key ${'A'.repeat(64)}\n${marked[0]}\n`)).toEqual([]));
});

describe('the panic', () => {
  test.each([
    ['abort() was called at PC 0x400d66b9 on core 0', 'abort'],
    ['assert failed: run main.c:12 (n > 0)', 'assertion'],
    ['***ERROR*** A stack overflow in task worker has been detected.', 'stack-overflow'],
    ['Stack smashing protect failure!', 'stack-smashing'],
    ['Task watchdog got triggered.', 'watchdog'],
  ])('%s, from its note or from the stack', (text, kind) => {
    const diagnosis = { kind, summary: expect.stringContaining(`"${text}"`) };
    expect(reportOfTask(xtensaTask({ cause: 0 }), { details: text })).toMatchObject({ diagnosis });
    expect(reportOf(open(espImage(xtensaTask({ cause: 29, address: 0, text }), 2)))).toMatchObject({ diagnosis });
  });

  test.each([
    [xtensaTask({ cause: 29, address: 0x1234_5678 }), 'StoreProhibited', 'wild-pointer'],
    [xtensaTask({ cause: 6 }), 'IntegerDivideByZero', 'divide-by-zero'],
    [xtensaTask({ cause: 9, address: SP + 1 }), 'LoadStoreAlignment', 'bus-error'],
    [xtensaTask({ cause: 70 }), 'Interrupt wdt timeout on CPU1', 'watchdog'],
    [xtensaTask({ cause: 65 }), 'Unhandled debug exception', 'trap'],
    [xtensaTask({ cause: 65, writes: [[16, 4, STACK - 0x7f0]] }), 'Unhandled debug exception', 'stack-overflow'],
    [riscvTask({ cause: 1, pc: 0 }), 'Instruction access fault', 'null-call'],
    [riscvTask({ cause: 2 }), 'Illegal instruction', 'illegal-instruction'],
    [riscvTask({ cause: 27 }), 'Stack protection fault', 'stack-overflow'],
  ])('exception %#', (task, name, kind) =>
    expect(reportOfTask(task)).toMatchObject({ signal: { name }, diagnosis: { kind } }),
  );
});

describe('Xtensa’s windows', () => {
  test('lead to each caller', () =>
    expect(pcsOf(reportOfTask(xtensaTask()))).toEqual(['0x400d1000', '0x400d2000', '0x400d3000']));

  test('have not turned after a call through a null pointer', () => {
    const report = reportOfTask(xtensaTask({ cause: 20, pc: 0, writes: [[44, 4, 0x800d_1500]] }));
    expect(pcsOf(report)).toEqual(['0x0', '0x400d1500', '0x400d2000', '0x400d3000']);
    expect(report.diagnosis.kind).toBe('null-call');
  });
});

test('a name lies further on in an older control block', () =>
  expect(reportOfTask(xtensaTask({ nameAt: 56 })).threads[0].name).toBe('worker'));

test('the frame that is made up for a broken task is not shown as its own', () => {
  const core = open(espImage(xtensaTask({ pc: 0x2000_0000, cause: 0xffff }), 0x102));
  expect(core.threads[0].pc).toBeUndefined();
  expect(warningCodes(core)).toEqual(['bad-stack']);
});

test.skipIf(lacks('riscv64-linux-gnu-gcc'))('the application gives names, if its SHA-256 is the core’s', () => {
  const cwd = scratchFolder();
  const input = 'int fetch(int *p) { return *p; }\nint app_main(void) { return fetch(0) + 1; }';
  const flags =
    '-march=rv32imc -mabi=ilp32 -g -O1 -fno-inline -nostdlib -static -e app_main -Wl,-Ttext=0x42000020 -xc - -o app';
  execFileSync('riscv64-linux-gnu-gcc', flags.split(' '), { cwd, input });
  const listing = execFileSync('riscv64-linux-gnu-objdump', ['-d', 'app'], { cwd, encoding: 'utf8' });
  const ra = Number.parseInt(/\tjal\t.*\n(\w+):/.exec(listing)[1], 16);
  const program = readFileSync(join(cwd, 'app'));
  const given = (sha) =>
    withProgram(open(espImage(riscvTask({ pc: 0x4200_0020, ra, address: 0 }), 0x102, { sha })), 'app', program);
  for (const sha of [createHash('sha256').update(program).digest('hex').slice(0, 9), '']) {
    expect(reportOf(given(sha)).threads[0].frames).toMatchObject([
      { function: 'fetch', line: 1 },
      { function: 'app_main', line: 2, trust: 'cfi' },
    ]);
  }
  expect(warningCodes(given('123456789'))).toEqual(['binary-mismatch']);
});

describe.skipIf(lacks('shared'))('esp-coredump’s own samples', () => {
  test.each(['esp32', 'esp32c3'])('%s has the frames that GDB found', (name) => {
    const path = corpusPath('../cases/cores', `${name}.b64`);
    const { report, returnAddresses, panic } = JSON.parse(readFileSync(`${path}.expected.json`, 'utf8'));
    const [image] = imagesIn(readFileSync(path, 'latin1'));
    for (const bytes of [image, image.subarray(24)]) {
      const found = reportOf(open(bytes));
      expect(found).toMatchObject({ ...report, warnings: [] });
      expect(found.diagnosis.summary).toContain(panic);
      expect(pcsOf(found).filter((pc) => returnAddresses.includes(pc))).toEqual(returnAddresses);
    }
  });
});
