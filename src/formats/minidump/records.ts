/** The names and records that streams point at, and that lie outside them. */
import { rawField, u32 } from '../../bytes/scalars';
import { struct } from '../../bytes/struct';
import { baseName } from '../../bytes/text';
import { type Section, sectionGroup } from '../../model/section';
import { type Location, module, STREAM, systemInfo, threadName, unloadedModule } from './layouts';
import type { Streams } from './streams';

const MAX_ENTRIES = 10_000;
const string = struct('MINIDUMP_STRING', { Length: u32.means('In bytes, without the final zero') });

function stringSection(streams: Streams, name: string, offset = 0): Section[] {
  const head = streams.slice(offset, offset > 0 ? 4 : 0);
  const length = string.read(head)?.Length;
  if (length === undefined || offset + 4 + length > streams.source.size) return [];
  const size = length + (streams.slice(offset + 4 + length, 2).bytes.join() === '0,0' ? 2 : 0);
  const text = { name: 'Buffer', offset: offset + 4, size, type: `char16_t[${size >> 1}]` };
  const fields: Section['fields'] = () => [...string.fields(head), { ...text, value: `"${streams.string(offset)}"` }];
  return [{ name, offset, size: 4 + size, structure: string.name, fields }];
}

function codeViewSection(streams: Streams, name: string, at: Location): Section[] {
  const { Rva: offset, DataSize: size } = at;
  if (offset === 0 || size === 0 || offset + size > streams.source.size) return [];
  const about = 'A signature, and the id of the debug file or of the build';
  return [{ name, offset, size, fields: () => [rawField('CvRecord', streams.located(at), about, size)] }];
}

export function recordSections(streams: Streams): Section[] {
  const first = <V>(list: { readonly entries: readonly V[] } | undefined): V[] =>
    list?.entries.slice(0, MAX_ENTRIES) ?? [];
  const nameAt = (rva: number): string => baseName(streams.string(rva) || '[unnamed]');
  const moduleName = (rva: number): Section[] => stringSection(streams, `Path of ${nameAt(rva)}`, rva);
  const records = [
    ...stringSection(streams, "The system's version", streams.values(STREAM.system, systemInfo).CSDVersionRva),
    ...first(streams.list(STREAM.modules, module)).flatMap(({ ModuleNameRva, CvRecord }) => [
      ...moduleName(ModuleNameRva),
      ...codeViewSection(streams, `CodeView record of ${nameAt(ModuleNameRva)}`, CvRecord),
    ]),
    ...first(streams.list(STREAM.unloadedModules, unloadedModule)).flatMap(({ ModuleNameRva }) =>
      moduleName(ModuleNameRva),
    ),
    ...first(streams.list(STREAM.threadNames, threadName)).flatMap(({ ThreadId, RvaOfThreadName }) =>
      stringSection(streams, `Name of thread ${ThreadId}`, Number(RvaOfThreadName)),
    ),
  ];
  return records.length > 0 ? [sectionGroup('Names and records', records, (each) => each)] : [];
}
