/** The sections of a `.dwo` or a `.dwp`. */
import { attached, remembered } from '../../bytes/lazy';
import { lastIndexWhere } from '../../bytes/sorted';
import { type ByteSource, concatenated } from '../../bytes/source';
import type { DwarfSections } from '../dwarf/records';
import { NOTHING, readElfFile } from './file';

function endToEnd(parts: readonly ByteSource[]): ByteSource {
  if (parts.length <= 1) return parts[0] ?? NOTHING;
  const starts = [0];
  for (const { size } of parts) starts.push((starts.at(-1) ?? 0) + size);
  function read(offset: number, length: number): Uint8Array {
    const found: Uint8Array[] = [];
    const first = lastIndexWhere(parts.length, (index) => (starts[index] ?? 0) <= offset);
    for (let index = first; index >= 0 && index < parts.length && (starts[index] ?? 0) < offset + length; index++) {
      const within = offset - (starts[index] ?? 0);
      found.push((parts[index] ?? NOTHING).read(Math.max(0, within), length + Math.min(0, within)));
    }
    return concatenated(found);
  }
  return { size: starts.at(-1) ?? 0, read };
}

export const splitSectionsOf = attached((source: ByteSource): DwarfSections | undefined => {
  const file = readElfFile(source);
  if (!file || file.loads.length > 0) return undefined;
  // Each type unit of a `.dwo` can have a section of its own, and all of these have one name.
  const section = remembered((name: string): ByteSource => {
    const ending = name.endsWith('_index') ? `debug_${name}` : `debug_${name}.dwo`;
    return endToEnd(file.sections().flatMap((each) => (each.name.endsWith(ending) ? file.content(each) : [])));
  });
  return section('info').size > 0 ? { littleEndian: file.abi.littleEndian, section } : undefined;
});
