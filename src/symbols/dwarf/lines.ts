/** Runs a line program (DWARF 5, section 6.2). Where several rows share an address, GDB's choice is taken. */
import { unlessDamaged } from '../../bytes/cursor';
import { lastIndexWhere } from '../../bytes/sorted';
import { AT } from './constants';
import { type LineHeader, readLineHeader } from './line-header';
import { covers, isLinked, type Range } from './records';
import type { Unit } from './unit';

interface Row {
  readonly address: number;
  readonly file: number;
  readonly line: number;
  readonly isStatement: boolean;
}

interface Sequence extends Range {
  /** One for each address. */
  readonly rows: readonly Row[];
}

export interface LineTable extends Pick<LineHeader, 'path' | 'md5'> {
  rowAt(address: number): Row | undefined;
  statements(): Row[];
}

const [END_SEQUENCE, SET_ADDRESS] = [1, 2];

function addRow(rows: Row[], row: Row): void {
  const last = rows.at(-1);
  if (row.line === 0) return;
  if (last?.address !== row.address) rows.push(row);
  else if (row.isStatement || !last.isStatement) rows[rows.length - 1] = row;
}

function readSequence(header: LineHeader): Sequence {
  const { program, instructionLength, lineBase, lineRange, operandCounts } = header;
  const opcodeBase = operandCounts.length + 1;
  const rows: Row[] = [];
  let [address, file, line, isStatement] = [0, 1, 1, header.startsAsStatement];
  const advanceOf = (opcode: number): number => Math.floor((opcode - opcodeBase) / lineRange) * instructionLength;
  for (;;) {
    const opcode = program.u8();
    if (opcode >= opcodeBase) {
      address += advanceOf(opcode);
      line += lineBase + ((opcode - opcodeBase) % lineRange);
      addRow(rows, { address, file, line, isStatement });
      continue;
    }
    // biome-ignore format: a table, one opcode to a line.
    switch (opcode) {
      case 1: addRow(rows, { address, file, line, isStatement }); break;
      case 2: address += program.uleb() * instructionLength; break;
      case 3: line += program.sleb(); break;
      case 4: file = program.uleb(); break;
      case 6: isStatement = !isStatement; break;
      case 8: address += advanceOf(255); break;
      case 9: address += program.u16(); break;
      case 0: {
        const end = program.uleb() + program.at;
        const extended = program.u8();
        if (extended === END_SEQUENCE) return { start: rows[0]?.address ?? 0, end: address, rows };
        if (extended === SET_ADDRESS) address = program.unsigned(Math.min(8, end - program.at));
        program.at = end;
        break;
      }
      default: for (let count = operandCounts[opcode - 1] ?? 0; count > 0; count--) program.uleb();
    }
  }
}

export function readLineTable(unit: Unit): LineTable | undefined {
  const offset = unit.root.get(AT.stmt_list)?.value;
  if (offset === undefined) return undefined;
  const header = readLineHeader(unit, offset);
  const sequences: Sequence[] = [];
  unlessDamaged(() => {
    while (!header.program.isAtEnd) sequences.push(readSequence(header));
  });
  return {
    path: header.path,
    statements: () => sequences.filter(isLinked).flatMap(({ rows }) => rows.filter(({ isStatement }) => isStatement)),
    md5: header.md5,
    rowAt(address) {
      const rows = sequences.find((sequence) => isLinked(sequence) && covers(sequence, address))?.rows ?? [];
      return rows[lastIndexWhere(rows.length, (index) => (rows[index]?.address ?? 0) <= address)];
    },
  };
}
