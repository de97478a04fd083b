import { Refusal } from '../bytes/refusal';
import type { ByteSource } from '../bytes/source';
import type { Core } from '../model/core';
import { withTrueEnvironment } from '../model/environment';
import { aix, aixIa64 } from './aix';
import { elf } from './elf';
import { espIdf } from './esp-idf';
import type { Format, Verdict } from './format';
import { machO } from './mach-o';
import { minidump } from './minidump';
import { netbsdAout } from './netbsd-aout';
import { describeOtherFile, describeUnknownFile } from './other-files';
import { raw } from './raw';
import { sco } from './sco';
import { textModeDamage } from './text-mode';
import { unixV6, unixV7 } from './unix';

/** ESP-IDF comes first, as its cores can be ELF files too. */
export const FORMATS: readonly Format[] = [
  espIdf,
  elf,
  minidump,
  machO,
  netbsdAout,
  aix,
  aixIa64,
  sco,
  unixV6,
  unixV7,
  raw,
];

export interface OpenOptions {
  /** Never used to recognise a file, but some systems put facts in it. */
  readonly fileName?: string;
  /** The name of the format to read the file as, whatever it looks like. */
  readonly as?: string;
}

function verdicts(source: ByteSource): (Verdict & { readonly format: Format })[] {
  return FORMATS.map((format) => ({ format, ...format.recognise(source) }));
}

/** A match on a magic number comes before one on mere plausibility. */
export function recognise(source: ByteSource): Format | undefined {
  const matches = verdicts(source).filter(({ failure }) => !failure);
  return (matches.find(({ hasMagic }) => hasMagic) ?? matches[0])?.format;
}

function whyNot(source: ByteSource): string {
  const [best] = verdicts(source).sort((a, b) => b.closeness - a.closeness);
  const nearMiss = best?.closeness
    ? `The closest is ${best.format.title}, but ${best.failure}.`
    : 'It passes no test of any.';
  return describeOtherFile(source) ?? describeUnknownFile(source, nearMiss);
}

export function openCore(source: ByteSource, { fileName = '', as }: OpenOptions = {}): Core {
  const format = as === undefined ? recognise(source) : FORMATS.find(({ name }) => name === as);
  if (!format || source.size === 0) throw new Refusal(textModeDamage(source) ?? whyNot(source));
  const core = withTrueEnvironment(format.parse(source, fileName));
  // Bytes that were added push the end of the file past the end of its last section.
  const end = core.sections.reduce((last, { offset, size }) => Math.max(last, offset + size), 0);
  const mangled =
    as === undefined && (core.warnings.length > 0 || end !== source.size) ? textModeDamage(source) : undefined;
  if (mangled) throw new Refusal(mangled);
  const failure = as === undefined || format === raw ? undefined : format.recognise(source).failure;
  if (!failure) return core;
  const message = `This is read as ${format.title} at your request, although ${failure}. Any value may be wrong.`;
  return { ...core, warnings: [{ code: 'forced-format', message }, ...core.warnings] };
}
