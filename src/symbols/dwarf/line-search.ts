/** From a file's name and a line to code, which no index gives: every unit's list of files has to be read. */
import { unlessDamaged } from '../../bytes/cursor';
import { remembered } from '../../bytes/lazy';
import { baseName } from '../../bytes/text';
import type { Binary, LineCode } from '../../model/binary';
import { AT } from './constants';
import { readLineHeader } from './line-header';
import { readLineTable } from './lines';
import type { UnitIndex } from './unit-index';

const MAX_NAMES_KEPT = 2;

export function lineSearcher(units: UnitIndex, bias: bigint): Binary['codeFromLine'] {
  function statementsIn(key: number, name: string): LineCode[] {
    const unit = units.readUnit(key);
    const offset = unit?.root.get(AT.stmt_list)?.value;
    if (!unit || offset === undefined || key < 0) return [];
    const { path } = readLineHeader(unit, offset);
    const files = new Map<number, string>();
    for (let index = 0; index === 0 || path(index) !== undefined; index++) {
      const file = path(index) ?? '';
      if (baseName(file) === name) files.set(index, file);
    }
    return (files.size > 0 ? (readLineTable(unit)?.statements() ?? []) : []).flatMap(
      ({ file: index, line, address }) => {
        const file = files.get(index);
        return file ? { file, line, address: BigInt(address) + bias } : [];
      },
    );
  }

  const statementsOf = remembered((name: string) => {
    const found: LineCode[][] = [];
    for (const key of units.keys()) {
      const statements = unlessDamaged(() => statementsIn(key, name)) ?? [];
      if (statements.length > 0) found.push(statements);
    }
    return found;
  }, MAX_NAMES_KEPT);

  return (name, wanted) =>
    statementsOf(name).flatMap((statements) => {
      const next = statements.reduce((least, { line }) => (line >= wanted && line < least ? line : least), Infinity);
      return statements.filter(({ line }) => line === next);
    });
}
