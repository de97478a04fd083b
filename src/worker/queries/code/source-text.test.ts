import { expect, test } from 'vitest';
import { memorySource } from '../../../bytes/source';
import { sourceAround } from './source-text';

test('a byte that is not UTF-8 is read as Windows-1252', () => {
  const bytes = Buffer.concat([Buffer.from('// caf\xe9 \x93\x80 5\x94 \x9f\n', 'latin1'), Buffer.from('"é\\xe9"')]);
  const files = [{ name: 'a.c', path: 'a.c', source: memorySource(bytes) }];
  expect(sourceAround(files, { file: 'a.c', line: 1 }).lines).toEqual(['// café “€ 5” Ÿ', '"é\\xe9"']);
});
