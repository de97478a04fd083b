import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { memorySource } from '../bytes/source';
import { leafFields } from '../bytes/struct';
import { openCore } from '../formats';
import { jsonReport } from '../report/report';
import { ROOT, SHARED } from './needs';

export function sampleBytes(name) {
  return gunzipSync(readFileSync(join(ROOT, 'src/samples/cores', `${name}.core.gz`)));
}

export function corpusPath(folder, name = '') {
  return join(SHARED, 'corpus', folder, name);
}

export function corpusNames(folder) {
  const names = existsSync(corpusPath(folder)) ? readdirSync(corpusPath(folder), { recursive: true }) : [];
  return names.filter((name) => name.endsWith('.core')).sort();
}

export function open(bytes) {
  return openCore(memorySource(new Uint8Array(bytes)));
}

export function reportOf(core, options) {
  return JSON.parse(jsonReport(core, options));
}

export function allSections(sections) {
  return sections.flatMap((section) => [section, ...allSections(section.children?.() ?? [])]);
}

/** The fields of the first section of this name, by their names. */
export function fieldsOf(core, sectionName) {
  const fields = allSections(core.sections)
    .find(({ name }) => name === sectionName)
    .fields();
  return Object.fromEntries([...fields, ...leafFields(fields)].map((field) => [field.name, field]));
}
