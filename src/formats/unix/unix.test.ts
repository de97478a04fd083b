import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { explainCode } from '../../analysis/explain';
import { textReport } from '../../report/text';
import {
  corpusNames,
  corpusPath,
  fieldsOf,
  open,
  reportOf,
  sampleBytes,
  warningCodes,
  withProgram,
} from '../../testing/cores';
import { lacks } from '../../testing/needs';

const read = (name) => readFileSync(corpusPath('unix-v6', name));

describe.skipIf(lacks('shared'))('real cores', () => {
  test.each(corpusNames('unix-v6'))('%s has the arguments that were typed, and those that cdb shows', (name) => {
    const { argv, environment, signalDescription, withExecutable } = JSON.parse(read(`${name}.expected.json`));
    const program = name.replace('.core', '.aout');
    const report = reportOf(withProgram(open(read(name)), program, read(program)), { showEnvironment: true });
    expect(report.warnings).toEqual([]);
    expect([report.process.argv, report.process.environment]).toEqual([argv, environment]);
    expect(report.signal?.description.toLowerCase()).toBe(signalDescription?.toLowerCase());
    const { frames } = report.threads[0];
    if (withExecutable) expect(frames.map((frame) => frame.function)).toEqual(withExecutable.frames);
    if (withExecutable?.arguments) expect(frames.map((frame) => frame.arguments)).toEqual(withExecutable.arguments);
  });

  test('floating registers that were not saved are marked, and not reported', () => {
    const core = open(read('quit-spin.core'));
    expect(fieldsOf(core, 'Floating registers').fr0.meaning).toBe('not valid');
    expect(reportOf(core).threads[0].floats).toBeUndefined();
  });

  test('handlers and open files', () => {
    expect(reportOf(open(read('illegal.core'))).process.facts).toMatchObject([
      { value: '0407' },
      { name: 'open files', value: '0 1 2' },
      { name: 'signal 1', value: expect.stringMatching(/^caught at 0/) },
      { name: 'signal 2', value: 'ignored' },
    ]);
  });

  test('a pc in instruction space is never looked up in the data', () => {
    const core = open(read('chain-split.core'));
    expect(explainCode(core, 6n)).toEqual([{ kind: 'code', text: 'text', address: 6n, space: 'instructions' }]);
    expect(core.memory.string(6n).text).toMatch(/^data of chain-sp/);
  });

  test.each([
    ['chain.core', 'overflow.aout', 'text differs'],
    ['chain.core', 'chain-split.aout', 'magic number is 0411'],
    ['odd-pure.core', 'heap-pure.aout', 'size'],
  ])('%s refuses %s', (name, program, reason) => {
    const core = withProgram(open(read(name)), program, read(program));
    expect(core.warnings).toEqual([{ code: 'binary-mismatch', message: expect.stringContaining(reason) }]);
    expect(reportOf(core).threads[0].frames[0].function).toBeUndefined();
  });
});

test('the text report is in octal, with names and arguments as in the source', () => {
  const report = textReport(withProgram(open(sampleBytes('chain')), 'a.out', sampleBytes('chain', 'aout')));
  expect(report).toContain('fourth(0120000, 0177777, 0, 012345)');
  expect(report).toContain('first(0101, 0202)');
});

test('a short file is truncated, not refused', () => {
  expect(warningCodes(open(sampleBytes('chain').subarray(0, 1500)))).toEqual(['truncated']);
});
