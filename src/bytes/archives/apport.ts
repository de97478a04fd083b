/**
 * Ubuntu's .crash: lines of `Key: value`, where a line that begins with a space goes on with the value. The core
 * is compressed, cut into pieces, and each piece is a line of base64 with its own padding.
 */

import { type ByteSource, windowOf } from '../source';
import { textFile } from '../text-file';
import { CORRUPT, chunksOf } from '../unpack/chunks';
import type { Archive, Entry } from './entry';

const STEP = 1 << 20;
const MAX_LINE = 1 << 16;
const [SPACE, LF, CR] = [0x20, 0x0a, 0x0d];

const FACTS: Readonly<Partial<Record<string, string>>> = {
  Package: 'package',
  ProcCmdline: 'reported command line',
  ExecutablePath: 'reported executable',
  DistroRelease: 'release',
  Date: 'reported on',
};

const DIGITS = new Int8Array(256).fill(-1);
for (const [value, digit] of [...'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'].entries())
  DIGITS[digit.charCodeAt(0)] = value;

function* decodeBase64(text: ByteSource): Generator<Uint8Array, void> {
  const output = new Uint8Array(STEP);
  let [bits, count] = [0, 0];
  for (const chunk of chunksOf(text, STEP)) {
    let made = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at] ?? 0;
      const digit = DIGITS[byte] ?? -1;
      if (digit >= 0) {
        bits = (bits << 6) | digit;
        count += 6;
        if (count < 8) continue;
        count -= 8;
        output[made++] = bits >> count;
      } else if (byte === 0x3d) count = 0;
      else if (byte > SPACE) {
        yield output.subarray(0, made);
        throw new RangeError(CORRUPT);
      }
    }
    yield output.subarray(0, made);
  }
}

/** Where each line that names a key begins, and nothing after each step. */
function* keyLines(text: ByteSource): Generator<number | undefined> {
  yield 0;
  for (let start = 0; start < text.size; start += STEP) {
    const chunk = text.read(start, STEP + 1);
    for (let at = chunk.indexOf(LF); at >= 0 && at < STEP; at = chunk.indexOf(LF, at + 1)) {
      if (![SPACE, LF, CR, undefined].includes(chunk[at + 1])) yield start + at + 1;
    }
    yield undefined;
  }
}

function* entries(source: ByteSource, name: string): Generator<Entry | undefined> {
  const text = textFile(source);
  const facts = new Map<string, string>();
  const dump: { start?: number; end?: number } = {};
  for (const at of keyLines(text)) {
    if (at === undefined) {
      yield undefined;
      continue;
    }
    if (dump.start !== undefined) dump.end ??= at;
    const [marker] = /^CoreDump: *base64/.exec(text.textAt(at, 24)) ?? [];
    if (marker) dump.start ??= at + marker.length;
    const fact = Object.entries(FACTS).find(([key]) => text.textAt(at, key.length + 1) === `${key}:`)?.[1];
    if (fact && !facts.has(fact))
      facts.set(fact, /: *([^\r\n]*)/.exec(text.textAt(at, MAX_LINE))?.[1]?.trimEnd() ?? '');
  }
  if (dump.start === undefined) {
    const damage = `${name} is an apport report with no CoreDump. Apport writes none for a script, and removes it once it is retraced.`;
    yield { path: name, source: windowOf(text, 0, 0), damage, facts: [] };
    return;
  }
  const encoded = windowOf(text, dump.start, (dump.end ?? text.size) - dump.start);
  yield { path: name, source: encoded, unpack: decodeBase64, facts: [...facts] };
}

function recognise(source: ByteSource): boolean {
  const head = textFile(source).textAt(0, 1024);
  return /^\s*[\w.-]+:/.test(head) && /^(ProblemType: \w+|CoreDump: base64|ApportVersion: .*)\s*$/m.test(head);
}

export const apport: Archive = { recognise, entries };
