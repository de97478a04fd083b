import type { Value } from '../../value';
import type { View } from '../../view';
import { charactersFrom, elementsFrom } from '../contiguous';
import { field, pointerField } from '../layout';
import type { Printer } from '../printer';
import { U8 } from './parts';

const TEXT = /^(?:str|std::path::Path|std::ffi::os_str::OsStr|core::ffi::c_str::(CStr))(?:$|[,>])/;
const FAT = /^(?:&mut |&|\*const |\*mut |alloc::boxed::Box<)(.*)/;

/** @param name Begins with that of the type without a size, such as `str` or `[i32]`. */
export function unsizedView(name: string, first: Value, length: bigint): View | undefined {
  const text = TEXT.exec(name);
  if (text) return charactersFrom(first.as(U8), text[1] && length > 0n ? length - 1n : length);
  return name.startsWith('[') ? { ...elementsFrom(first, length), brackets: '[]' } : undefined;
}

const slice: Printer = {
  name: FAT,
  view: (value) =>
    unsizedView(
      FAT.exec(value.plain.name ?? '')?.[1] ?? '',
      pointerField(value, 'data_ptr').target(),
      field(value, 'length').bits(),
    ),
};

export const SLICES = [slice];
