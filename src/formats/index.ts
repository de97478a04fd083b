import { Refusal } from '../bytes/refusal';
import type { ByteSource } from '../bytes/source';
import type { Core } from '../model/core';
import { elf } from './elf';
import type { Format } from './format';
import { describeOtherFile } from './other-files';

const FORMATS: readonly Format[] = [elf];

export function openCore(source: ByteSource): Core {
  const format = FORMATS.find(({ recognise }) => recognise(source));
  if (!format) throw new Refusal(describeOtherFile(source));
  return format.parse(source);
}
