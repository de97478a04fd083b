import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { pdp11Instructions } from '../../arch/pdp11-instructions';
import { openLocalCore } from '../../node/local-core';
import { corpusPath } from '../../testing/cores';
import { build, run } from '../../testing/crash';
import { lacks } from '../../testing/needs';
import { toolsFor } from '../../testing/scenes';
import { processScope } from '../../values/scope';
import { placeOf } from '../go-to';
import { symbolsLike } from '../symbol-search';
import { instructionText } from './decode';
import { listingAround } from './listing';

const OPTIONS = { radix: 'hex' };

/** Where each instruction of a function begins, and what it calls. */
function objdump(prefix, program, name) {
  const text = execFileSync(`${prefix}objdump`, [`--disassemble=${name}`, '--no-show-raw-insn', program], {
    encoding: 'utf8',
  });
  return [...text.matchAll(/^ *([\da-f]+):\t(.*)/gm)].map(([, address, rest]) => [
    BigInt(`0x${address}`),
    /<\.?([\w@]+)>/.exec(rest)?.[1],
  ]);
}

function expectObjdumpsLines(prefix, crashed, name, callee) {
  const core = openLocalCore(crashed.path);
  const theirs = objdump(prefix, crashed.program, name);
  const { lines } = listingAround(core, theirs[2][0], OPTIONS);
  const own = lines.slice(lines.findIndex(({ label }) => label === name.replace('.', '')));
  const last = theirs.findIndex(([, target]) => target === callee);
  expect(own.slice(0, last + 1).map(({ address }) => address)).toEqual(
    theirs.slice(0, last + 1).map(([address]) => address),
  );
  expect(own[last].target[0].text).toBe(callee);
}

for (const cpu of ['i386', 'aarch64', 'arm', 'ppc', 's390x', 'mips', 'm68k']) {
  const { compiler, qemu, emulator } = toolsFor(cpu);
  test.skipIf(lacks(compiler, qemu))(`${cpu}: instructions begin where objdump’s do, and a call is named`, () => {
    const crashed = run(build('scenes.c', compiler, ['-O1', '-static', '-pthread']), { args: ['chain'], emulator });
    expectObjdumpsLines(compiler.replace('gcc', ''), crashed, 'middle', 'leaf');
  });
}

describe.skipIf(lacks('kernel cores', 'gcc', 'g++', 'objdump'))('on x86-64', () => {
  test('a call to a library is named, and without the binary the pane says which file to drop', () => {
    const crashed = run(build('scenes.c', 'gcc', ['-O2', '-no-pie', '-pthread']), { args: ['chain'] });
    expectObjdumpsLines('', crashed, 'measure', 'strlen@plt');
    const alone = openLocalCore(crashed.path, { coreOnly: true });
    expect(listingAround(alone, alone.threads[0].pc, OPTIONS).absence).toMatch(
      /not in the core\. Drop crasher to see it/,
    );
    expect(listingAround(alone, 8n, OPTIONS).absence).toMatch(/not mapped/);
  });

  test('Go to takes and completes the names that nm lists', () => {
    const crashed = run(build('scenes.cc', 'g++', ['-O0', '-no-pie', '-pthread']), { args: ['method'] });
    const core = openLocalCore(crashed.path);
    const listed = execFileSync('nm', ['-C', crashed.program], { encoding: 'utf8' }).split('\n');
    const addressOf = (name) =>
      BigInt(`0x${listed.find((line) => line.includes(` ${name}`) && /^\w/.test(line)).slice(0, 16)}`);
    const at = (text) => placeOf(text, processScope(core)).position;
    const total = addressOf('shop::Order::total() const');
    expect(['shop::Order::total', 'shop::Order::total() const+4', '_ZNK4shop5Order5totalEv', '&sink'].map(at)).toEqual([
      total,
      total + 4n,
      total,
      addressOf('sink'),
    ]);
    expect(at('shop::price<int>')).toBe(addressOf('int shop::price<int>'));
    expect(symbolsLike(core, 'order::tot', 8).map(({ name }) => name)).toEqual(['shop::Order::total() const']);
  });
});

// Encodings from the PDP-11 processor handbook, at address 01000.
test.each([
  ['010046', 'mov r0,-(sp)'],
  ['016575 000012 000004', 'mov 012(r5),*04(r5)'],
  ['012737 000005 160000', 'mov $05,*$0160000'],
  ['004767 177774', 'jsr pc,01000'],
  ['105725', 'tstb (r5)+'],
  ['001376', 'bne 0776'],
  ['077102', 'sob r1,0776'],
  ['071065 177770', 'div -010(r5),r0'],
  ['000207', 'rts pc'],
  ['104401', 'sys 01'],
  ['000261', 'sec'],
  ['174401', 'divf fr1,fr0'],
  ['174146', 'movf fr1,-(sp)'],
  ['177000', 'movif r0,fr0'],
  ['000010', undefined],
  ['012700', undefined],
])('PDP-11: %s is %s', (words, text) => {
  const bytes = new Uint8Array(Uint16Array.from(words.split(' '), (word) => Number.parseInt(word, 8)).buffer);
  const instruction = pdp11Instructions.decode(bytes, 0o1000n);
  expect(instruction && [instructionText(instruction), instruction.bytes.length]).toEqual(text && [text, bytes.length]);
});

test.skipIf(lacks('shared')).each(['fp-double', 'fp-single', 'segv-argv'])(
  'PDP-11: %s has the mnemonics of its source',
  (name) => {
    const core = openLocalCore(corpusPath('unix-v6', `${name}.core`), { exe: [corpusPath('unix-v6', `${name}.aout`)] });
    const source = readFileSync(corpusPath('unix-v6', `${name}.s`), 'utf8').split('.data')[0];
    const written = [...source.matchAll(/^(?:\w+:)?\t([a-z]+)\b/gm)].map(([, mnemonic]) => mnemonic).slice(0, 6);
    const { lines } = listingAround(core, placeOf('begin', processScope(core)).position, { radix: 'octal' });
    expect(written.length).toBeGreaterThan(2);
    expect(lines.map(({ mnemonic }) => mnemonic).join(' ')).toContain(written.join(' '));
  },
);
