import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { linuxCore } from '../../../testing/build';
import { corpusCores, corpusPath, open, patched, sampleBytes } from '../../../testing/cores';
import { lacks } from '../../../testing/needs';
import { SectionIndex } from './section-index';
import { structureQueries } from './structure';

const STYLE = { radix: 'hex', showEnvironment: false };
const ALL = { first: 0, count: 1e6 };
const queriesOf = (bytes) => {
  const core = open(bytes);
  return structureQueries(core, new SectionIndex(core));
};
const rowsOf = (queries, filter) => queries.sections({ opened: {}, filter }, ALL).rows;
const csvOf = (queries, key, filter = '', style = STYLE) => queries.fieldTable(key, filter, 'csv', style).text();

test.skipIf(lacks('shared'))(
  'each byte of each core of the corpus is in one block of the map, and in a section',
  () => {
    for (const name of corpusCores()) {
      const bytes = readFileSync(corpusPath(name));
      const queries = queriesOf(bytes);
      const { blocks, manualPage } = queries.fileMap();
      let end = 0;
      for (const { offset, size } of blocks.filter(({ look }) => look !== 'cut-off')) {
        expect(offset, name).toBe(end);
        end += size;
        for (const at of [offset, end - 1])
          expect(queries.locate({ space: 'file', position: BigInt(at) }).sectionKey, `${name} ${at}`).toBeDefined();
      }
      expect(end, name).toBe(bytes.length);
      expect(readFileSync(`docs/${manualPage}.md`, 'utf8')).toMatch(/^# /);
    }
  },
);

test("a gap is listed where it lies, and takes no other section's key", () => {
  expect(rowsOf(queriesOf(sampleBytes('chain'))).slice(0, 4)).toMatchObject([
    { name: 'User structure', key: '0' },
    { name: 'Floating registers', key: '1' },
    { name: 'Kernel stack', key: '4', offset: 290, size: 710 },
    { name: 'General registers', key: '2' },
  ]);
});

test('padding, and bytes after the end, are told apart', () => {
  const core = sampleBytes('shopd');
  const gaps = rowsOf(queriesOf(Buffer.concat([core, Buffer.from('junk')]))).filter(({ isGap }) => isGap);
  expect(gaps).toMatchObject([{ name: 'Padding' }, { name: 'Trailing bytes', offset: core.length, size: 4 }]);
  expect((gaps[0].offset + gaps[0].size) % 4096).toBe(0);
});

test("the chain's filter finds a field, and its table has the offsets and types of <sys/procfs.h>", async () => {
  const queries = queriesOf(linuxCore({}));
  const { key, offset, found } = rowsOf(queries, 'PR_CURSIG').at(-1);
  const at = (within) => `0x${(offset + 20 + within).toString(16)}`;
  expect(found).toMatchObject({ name: 'pr_cursig', offset: offset + 20 + 12, size: 2 });
  const csv = await csvOf(queries, key);
  expect(csv).toMatch(new RegExp(`\\npr_cursig,${at(12)},2,u?int16_t,11,.*SIGSEGV.*\\r\\n\\(padding\\),${at(14)},2,`));
  expect(csv).toContain(`\npr_reg.rip,${at(112 + 16 * 8)},8,uint64_t,`);
  expect((await csvOf(queries, key, 'sigsegv')).split('\r\n').length).toBeLessThan(7);
});

test('a table masks the environment, and holds no formula', async () => {
  const core = sampleBytes('shopd');
  const { key, found } = rowsOf(queriesOf(core), 'pr_psargs').at(-1);
  const queries = queriesOf(patched(core, true, [found.offset - 16, '=1+2\t,"\0'], [found.offset, '\0'.repeat(80)]));
  expect(await csvOf(queries, key, 'pr_fname')).toMatch(/char\[16\],"'""=1\+2[^\t]+,""""",/);
  const secret = open(core).process.environment.toSorted((a, b) => b.text.length - a.text.length)[0].text;
  const leaky = queriesOf(patched(core, true, [found.offset, `${secret}\0`]));
  const value = secret.replace(/^\w+=/, '');
  expect(await csvOf(leaky, key)).not.toContain(value);
  expect(await csvOf(leaky, key, '', { ...STYLE, showEnvironment: true })).toContain(value);
});

test.skipIf(lacks('shared'))("a minidump's names are sections, after those that its report has", () => {
  const bytes = readFileSync(corpusPath('minidump/windows-i386-write-av.dmp'));
  const queries = queriesOf(bytes);
  const { sectionKey, fieldKey } = queries.locate({
    space: 'file',
    position: BigInt(bytes.indexOf('ntdll.dll', 0, 'utf16le')),
  });
  expect(queries.sectionTrail(sectionKey, fieldKey)).toEqual(['Names and records', 'Path of ntdll.dll', 'Buffer']);
  expect(Number.parseInt(sectionKey, 10)).toBe(open(bytes).sections.length);
});
