import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { memorySource } from '../bytes/source';
import { leafFields } from '../bytes/struct';
import { openCore } from '../formats';
import { plainReport } from '../report/report';
import { written } from '../samples/made-up/written';
import { withBinaries } from '../symbols';
import { ROOT, SHARED } from './needs';

/** A Linux program has no suffix. */
export function sampleBytes(name, suffix = 'core') {
  return gunzipSync(readFileSync(join(ROOT, 'src/samples/cores', [name, suffix, 'gz'].filter(Boolean).join('.'))));
}

export function corpusPath(folder, name = '') {
  return join(SHARED, 'corpus', folder, name);
}

export function corpusNames(folder) {
  const names = existsSync(corpusPath(folder)) ? readdirSync(corpusPath(folder), { recursive: true }) : [];
  return names.filter((name) => /\.(core|dmp)$/.test(name)).sort();
}

export function open(bytes, options) {
  return openCore(memorySource(new Uint8Array(bytes)), options);
}

export function reportOf(core, options) {
  return plainReport(core, options);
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

/** A copy of `bytes` with some of them written over. */
export function patched(bytes, littleEndian, ...writes) {
  const copy = Buffer.from(bytes);
  for (const [offset, sizeOrText, number] of writes) {
    copy.set(written(sizeOrText.length ?? sizeOrText, littleEndian, [[0, sizeOrText, number]]), offset);
  }
  return copy;
}

export function textAt(core, address, length) {
  return Buffer.from(core.memory.readAvailable(BigInt(address), length)).toString('latin1');
}

export function withProgram(core, name, bytes) {
  return withBinaries(core, [{ name, source: memorySource(new Uint8Array(bytes)) }]);
}

export const warningCodes = (core) => core.warnings.map(({ code }) => code);

/** The cores of every format that is read, as paths within the corpus. */
export function corpusCores() {
  return ['elf', 'unix-v6', 'netbsd-aout', 'sco', 'aix', 'aix-ia64', 'minidump', 'mach-o'].flatMap((folder) =>
    corpusNames(folder).map((name) => `${folder}/${name}`),
  );
}
