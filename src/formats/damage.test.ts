import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';

import { Refusal } from '../bytes/refusal';

import { bytesOf, elfCore, linuxCore } from '../testing/build';
import { corpusCores, corpusPath, open, sampleBytes, warningCodes } from '../testing/cores';
import { explore } from '../testing/explore';
import { lacks } from '../testing/needs';

const LFS = 'version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 4200000000\n';
const mangled = (change, name = 'shopd') => Buffer.from(change(sampleBytes(name).toString('latin1')), 'latin1');
const elfOfType = (type) =>
  bytesOf(64, true, [
    [0, '\x7fELF\x02\x01'],
    [16, 2, type],
  ]);

test.each([
  ['an empty file', Buffer.alloc(0), /is empty.*ulimit -c/],
  ['an executable', elfOfType(2), /ELF executable or library.*coredumpctl/],
  ['a library', elfOfType(3), /ELF executable or library/],
  ['half an ELF header', elfOfType(4).subarray(0, 30), /cut off after 30 B/],
  ['a bad ELF class', bytesOf(64, true, [[0, '\x7fELF\x09\x01']]), /damaged/],
  ['text', Buffer.from('Segmentation fault (core dumped)\n'), /text file/],
  ['a PNG', readFileSync(new URL('../../docs/screenshot.png', import.meta.url)), /is a PNG image, not a core/],
  ['a JPEG', Buffer.from('ffd8ffe000104a46494600010100000100010000', 'hex'), /is a JPEG image, not a core/],
  ['a PDF', Buffer.from('%PDF-1.7\n1 0 obj\n'), /is a PDF document, not a core/],
  ['a film', Buffer.from('\0\0\0\x18ftypmp42\0\0\0\0'), /is an MP4/],
  ['a Java heap dump', Buffer.from('JAVA PROFILE 1.0.2\0\0\0\0\x08'), /Java heap dump.*VisualVM/],
  ['erased flash', Buffer.alloc(4096, 0xff), /erased flash/],
  ['a coloured log in Latin-1', Buffer.from('\x1b[31mm\xe9moire\x1b[0m\n', 'latin1'), /text file/],
  ['a Git LFS pointer', Buffer.from(LFS), /Git LFS pointer to a file of 4\.2 GB.*git lfs pull/],
  ['the same from Windows', Buffer.from(`\ufeff${LFS.replaceAll('\n', '\r\n')}`, 'utf16le'), /Git LFS pointer/],
  [
    'a vmcore',
    elfCore({
      machine: 62,
      notes: [
        ['CORE', 1, Buffer.alloc(336)],
        ['VMCOREINFO', 0, Buffer.from('OSRELEASE=6')],
      ],
    }),
    /kernel dump.*crash/,
  ],
  ['a compressed kdump', Buffer.from('KDUMP   \x06\0\0\0'), /Linux kernel dump/],
  ['a core with CRLF for LF', mangled((text) => text.replace(/\r?\n/g, '\r\n')), /text-mode transfer: each byte 0x0a/],
  ['an a.out core with the same', mangled((text) => text.replace(/\n/g, '\r\n'), 'chain'), /text-mode transfer/],
  ['a core that was decoded as UTF-8', Buffer.from(sampleBytes('shopd').toString('utf8')), /text-mode transfer.*UTF-8/],
  [
    'a core that PowerShell saved',
    Buffer.from(`\ufeff${sampleBytes('shopd').toString('latin1')}`, 'utf16le'),
    /text-mode transfer.*UTF-16/,
  ],
  ['noise', Buffer.from([1, 2, 0, 0xfe]), /begins 01 02 00 fe\. It passes no test/],
])('%s is refused with what it is', (_, bytes, message) => {
  expect(() => open(bytes)).toThrow(message);
  expect(() => open(bytes)).toThrow(Refusal);
});

describe('damage costs only the damaged part', () => {
  const loads = [
    { address: 0x1000, data: Buffer.from('first') },
    { address: 0x2000, data: Buffer.from('second') },
  ];

  test('a note that overruns its segment', () => {
    const bytes = linuxCore({ loads });
    const second = 64 + 3 * 56 + 20 + 336;
    bytes.writeUInt32LE(0xffff_ffff, second + 4);
    const core = open(bytes);
    expect(core.warnings).toMatchObject([{ code: 'bad-note', offset: second }]);
    expect(core.threads).toMatchObject([{ id: 77 }]);
    expect(core.memory.regions).toHaveLength(2);
  });

  test('a segment at an impossible offset', () => {
    const bytes = linuxCore({ loads });
    bytes.writeBigUInt64LE(2n ** 63n, 64 + 56 + 8);
    const core = open(bytes);
    expect(core.warnings).toMatchObject([{ code: 'bad-segment', offset: 120 }]);
    expect(Buffer.from(core.memory.readAvailable(0x2000n, 6)).toString()).toBe('second');
  });

  test('a file list that claims 2^64 - 1 entries', () => {
    const core = open(
      linuxCore({
        notes: [
          [
            'CORE',
            0x46494c45,
            bytesOf(64, true, [
              [0, 8, -1],
              [8, 8, 4096],
            ]),
          ],
        ],
      }),
    );
    expect(core.warnings).toMatchObject([{ code: 'bad-note' }]);
    expect(core.process.name).toBe('app');
  });
});

describe.skipIf(lacks('shared'))('cut at many lengths', () => {
  test.each(corpusCores())('%s shows what is left, and names a lost address', (path) => {
    const bytes = readFileSync(corpusPath(path));
    const whole = open(bytes);
    const dumped = whole.memory.regions.filter(
      ({ dumpedSize, offset }) => dumpedSize > 0 && offset + dumpedSize <= bytes.length,
    );
    let opened = 0;
    for (let step = 1; step <= 40; step++) {
      const length = step === 40 ? bytes.length : Math.floor(bytes.length * (step / 40) ** 2);
      let core;
      try {
        core = open(bytes.subarray(0, length));
      } catch (error) {
        expect(error).toBeInstanceOf(Refusal);
        // Only a header that is lost leaves nothing to show. SCO's version 1 has its own at the end.
        expect(length, path).toBeLessThan(path.endsWith('sco/synthetic-v1.core') ? bytes.length : 2048);
        continue;
      }
      opened++;
      for (const { start, offset, dumpedSize } of dumped) {
        const kept = Math.max(0, Math.min(dumpedSize, length - offset));
        const read = Buffer.from(core.memory.readAvailable(start, dumpedSize));
        const isDescribed = core.memory.regionAt(start)?.dumpedSize > 0;
        expect(read.equals(bytes.subarray(offset, offset + (isDescribed ? kept : 0))), `${start} at ${length}`).toBe(
          true,
        );
        if (kept === dumpedSize) continue;
        const lost = start + BigInt(kept);
        expect(() => core.memory.requireReadable(lost, lost + 1n)).toThrow(`0x${lost.toString(16)}`);
        expect(warningCodes(core)).toContain('truncated');
      }
    }
    expect(opened).toBeGreaterThan(0);
  });
});

test('text from a core, a program and an archive is harmless in every answer and report', async () => {
  const hostile = '=1+1\x1b[2J<b>|`[a](b)\xe2\x80\xae\xff';
  const swapped = (bytes, from, to) =>
    Buffer.from(bytes.toString('latin1').replaceAll(from, to.slice(0, from.length)), 'latin1');
  const core = swapped(
    swapped(sampleBytes('shopd'), 'POST /checkout HTTP/1.1', hostile),
    '/tmp/shop/shopd',
    `/${hostile.slice(4)}`,
  );
  const program = swapped(
    swapped(sampleBytes('shopd', ''), 'total', '\x1b[2Jx'),
    'on_request',
    '\xe2\x80\xae<b>`|\xff\n',
  );
  const { answers, reports } = await explore({
    'core\x1b[2J': core,
    '\u202eshopd': swapped(program, 'shopd.c', '\x07<i>*.c'),
  });
  const shown = JSON.stringify(answers, (_, value) =>
    typeof value === 'bigint' || value instanceof Uint8Array ? 0 : value,
  );
  expect(shown).toContain('\\\\x1b[2Jx');
  expect(shown).not.toMatch(/(?<!\\)\\(u00[01]|n)|\u202e/);
  for (const report of Object.values(reports)) expect(report.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  const outsideCode = reports.markdown.replace(/\\./g, '').replace(/(`+)(?!`).*?(?<!`)\1(?!`)/g, '');
  expect([reports.markdown.includes('<b>'), /<[bi]>|\]\(/.test(outsideCode)]).toEqual([true, false]);
});
