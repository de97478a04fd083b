/** The libraries instantiate their strings themselves, so clang often only declares them. Their ABIs fix the layouts. */
import type { Core } from '../../../model/core';
import type { Member, RecordType, Type } from '../../../model/types';

const STRING =
  /^std::(__cxx11::|__1::|__ndk1::|)basic_string<(\w+), ?std::(?:\w+::)?char_traits<\2>, ?std::(?:\w+::)?allocator<\2> ?>$/;
const UNIT_SIZES: Readonly<Record<string, number>> = { char: 1, char8_t: 1, char16_t: 2, char32_t: 4, wchar_t: 4 };

/** Each member is its name, its offset and its type. */
function recordOf(size: number, members: readonly [string, number, Type][], name?: string): RecordType {
  const list = members.map(([name, offset, type]): Member => ({ name, offset, type: () => type }));
  return {
    kind: 'record',
    keyword: 'struct',
    language: 'c++',
    name,
    size,
    members: () => list,
    statics: () => [],
    variants: () => undefined,
    templateArguments: () => [],
    nested: () => undefined,
  };
}

export function stringLayout({ abi: { wordSize }, cpu, os }: Core, name: string): RecordType | undefined {
  const [, abi, unitName = ''] = STRING.exec(name) ?? [];
  const size = unitName === 'wchar_t' && os?.name === 'windows' ? 2 : UNIT_SIZES[unitName];
  if (typeof size !== 'number') return undefined;
  const encoding = unitName.endsWith('_t') || !/86/.test(cpu.name) ? 'unsigned' : 'signed';
  const unit: Type = { kind: 'base', name: unitName, size, encoding, isCharacter: true };
  const word: Type = { kind: 'base', name: 'size_t', size: wordSize, encoding: 'unsigned' };
  const pointer: Type = { kind: 'pointer', mark: '*', size: wordSize, target: () => unit };
  const units = (bytes: number): Type => ({ kind: 'array', count: BigInt(bytes / size), element: () => unit });
  const start: [string, number, Type] = ['_M_dataplus', 0, recordOf(wordSize, [['_M_p', 0, pointer]])];
  if (abi === '') return recordOf(wordSize, [start], name);
  if (abi === '__cxx11::')
    return recordOf(
      2 * wordSize + 16,
      [
        start,
        ['_M_string_length', wordSize, word],
        ['_M_local_buf', 2 * wordSize, units(16)],
        ['_M_allocated_capacity', 2 * wordSize, word],
      ],
      name,
    );
  const [whole, isTextFirst] = [3 * wordSize, os?.name === 'macos' && cpu.name === 'aarch64'];
  const names = isTextFirst ? ['__data_', '__size_', '__cap_'] : ['__cap_', '__size_', '__data_'];
  const long = recordOf(
    whole,
    names.map((each, at) => [each, at * wordSize, each === '__data_' ? pointer : word]),
  );
  const short = recordOf(whole, [['__data_', isTextFirst ? 0 : size, units(whole - size)]]);
  const both = recordOf(whole, [
    ['__l', 0, long],
    ['__s', 0, short],
  ]);
  return recordOf(whole, [['__rep_', 0, both]], name);
}
