/** The header of a line program, DWARF 2 to 5. */
import { Cursor } from '../../bytes/cursor';
import { hexBytes } from '../../bytes/notation';
import { AT } from './constants';
import { FORM_STRING, readForm } from './forms';
import { recordAt } from './records';
import type { Unit } from './unit';

export interface LineHeader {
  /** Stands at the first opcode. */
  readonly program: Cursor;
  readonly instructionLength: number;
  readonly startsAsStatement: boolean;
  readonly lineBase: number;
  readonly lineRange: number;
  /** How many operands each standard opcode has, from opcode 1. */
  readonly operandCounts: Uint8Array;
  path(file: number): string | undefined;
  /** Of the file's text, in hex. */
  md5(file: number): string | undefined;
}

interface FileEntry {
  readonly name: () => string | undefined;
  readonly folder: number;
  readonly md5?: Uint8Array;
}

const [LNCT_PATH, LNCT_DIRECTORY_INDEX, LNCT_MD5] = [1, 2, 5];
const [FORM_DATA16, MD5_SIZE] = [0x1e, 16];

function listUntilEmpty(cursor: Cursor, isFiles: boolean): FileEntry[] {
  // Before DWARF 5 the numbers start at 1.
  const entries: FileEntry[] = [{ name: () => undefined, folder: 0 }];
  for (let name = cursor.string(); name !== ''; name = cursor.string()) {
    const [text, [folder = 0]] = [name, isFiles ? [cursor.uleb(), cursor.uleb(), cursor.uleb()] : []];
    entries.push({ name: () => text, folder });
  }
  return entries;
}

function describedList(cursor: Cursor, unit: Unit, offsetSize: number): FileEntry[] {
  const columns = Array.from({ length: cursor.u8() }, () => ({ content: cursor.uleb(), form: cursor.uleb() }));
  const count = cursor.uleb();
  if (count > cursor.bytes.length) throw new RangeError('More files than bytes.');
  const encoding = { version: 5, offsetSize, addressSize: unit.addressSize };
  return Array.from({ length: count }, () => {
    const values = new Map(
      columns.map(({ content, form }) => [content, { form, value: readForm(cursor, form, encoding) }]),
    );
    const [path, sum] = [values.get(LNCT_PATH), values.get(LNCT_MD5)];
    return {
      name: () =>
        path?.form === FORM_STRING ? new Cursor(cursor.bytes, true, path.value).string() : unit.string(path),
      folder: values.get(LNCT_DIRECTORY_INDEX)?.value ?? 0,
      md5: sum?.form === FORM_DATA16 ? cursor.bytes.subarray(sum.value, sum.value + MD5_SIZE) : undefined,
    };
  });
}

function joined(folder: string | undefined, path: string): string {
  return !folder || /^([a-z]:)?[\\/]/i.test(path) ? path : `${folder.replace(/\/$/, '')}/${path.replace(/^\.\//, '')}`;
}

export function readLineHeader(unit: Unit, offset: number): LineHeader {
  const { cursor, offsetSize } = recordAt(unit.file.section('line'), offset, unit.file.littleEndian);
  const version = cursor.u16();
  if (version >= 5) cursor.skip(2);
  const programAt = cursor.unsigned(offsetSize) + cursor.at;
  const instructionLength = cursor.u8();
  if (version >= 4) cursor.skip(1);
  const [startsAsStatement, lineBase, lineRange] = [cursor.u8() !== 0, cursor.signed(1), cursor.u8()];
  if (lineRange === 0) throw new RangeError('A line program cannot advance.');
  const operandCounts = cursor.take(cursor.u8() - 1);
  const list = (isFiles: boolean): FileEntry[] =>
    version >= 5 ? describedList(cursor, unit, offsetSize) : listUntilEmpty(cursor, isFiles);
  const [folders, files] = [list(false), list(true)];

  function path(index: number): string | undefined {
    const { name, folder = 0 } = files[index] ?? {};
    const own = name?.();
    if (!own) return undefined;
    const base = unit.string(unit.root.get(AT.comp_dir)) ?? folders[0]?.name();
    const inFolder = joined(folder === 0 ? undefined : folders[folder]?.name(), own);
    // Distributions rewrite the folder of compilation to a relative one, which some paths then begin with.
    return base && inFolder.startsWith(`${base}/`) ? inFolder : joined(base, inFolder);
  }
  function md5(index: number): string | undefined {
    const sum = files[index]?.md5;
    // The column is there for all files or for none, so one with no sum has zeros.
    return sum?.some(Boolean) ? hexBytes(sum, '') : undefined;
  }
  cursor.at = programAt;
  return { program: cursor, instructionLength, startsAsStatement, lineBase, lineRange, operandCounts, path, md5 };
}
