import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { describe, expect, test } from 'vitest';
import { bytesOf, linuxCore } from '../testing/build';
import { corpusCores, corpusPath, open, reportOf, sampleBytes } from '../testing/cores';
import { lacks, ROOT } from '../testing/needs';
import { markdownReport } from './markdown';
import { jsonReport } from './report';
import { textReport } from './text';

const WRITERS = { json: jsonReport, text: textReport, markdown: markdownReport };

// The published schema allows keys that later releases add. Here each key must be in it.
const schema = JSON.parse(readFileSync(join(ROOT, 'docs/report.schema.json'), 'utf8'), (_, value) =>
  value?.type === 'object' && value.properties ? { ...value, additionalProperties: false } : value,
);
const validate = new Ajv().compile(schema);

function expectValid(bytes) {
  validate(reportOf(open(bytes), { showEnvironment: true }));
  expect(validate.errors).toBeNull();
}

test.each(['shopd', 'maze', 'ledger', 'sensor', 'chain'])('the report of %s fits the schema', (name) =>
  expectValid(sampleBytes(name)),
);

describe.skipIf(lacks('shared'))('the corpus fits the schema', () => {
  test.each(corpusCores())('%s', (name) => expectValid(readFileSync(corpusPath(name))));
});

describe.each(Object.entries(WRITERS))('the %s report', (_, write) => {
  test('shows environment values only when asked, even where a register points at one', () => {
    const stack = bytesOf(128, true, [
      [0, 8, 1],
      [8, 8, 0x1040],
      [24, 8, 0x1050],
      [64, 'app'],
      [80, 'TOKEN=hunter2'],
    ]);
    const core = open(linuxCore({ rsp: 0x1018, loads: [{ address: 0x1000, data: stack }] }));
    expect(write(core)).not.toContain('hunter2');
    expect(write(core)).toContain('TOKEN');
    expect(write(core, { showEnvironment: true })).toContain('hunter2');
  });

  test('lets no control or direction mark through', () => {
    const output = write(open(linuxCore({ name: '\x1b[2J\xc2\x9b\xe2\x80\xaeok', args: 'a\nb' })));
    expect(output).toContain('ok');
    expect(output.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  });
});

test('Markdown keeps a hostile argument inside its code span and its cell', () => {
  const markdown = markdownReport(open(linuxCore({ args: '`<b>|\\|[x](y)' })));
  expect(markdown).toContain('| `command` | `` `<b>\\|\\x5c\\|[x](y) `` |');
});
