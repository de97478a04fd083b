/**
 * Split DWARF: the program keeps a skeleton of each unit, with its lines and addresses, and the entries are in a `.dwo`
 * or a `.dwp`. DWARF 5, section 3.1.3, and GNU's form for DWARF 4.
 */
import { unlessDamaged } from '../../bytes/cursor';
import { attached, lazy, remembered } from '../../bytes/lazy';
import { windowOf } from '../../bytes/source';
import { AT } from './constants';
import { readPackageIndex } from './package';
import type { DwarfSections } from './records';
import type { Unit } from './unit';
import { UnitIndex } from './unit-index';

export interface Skeleton {
  readonly id: bigint;
  /** The `.dwo` as the compiler wrote it, which may be relative to `folder`. */
  readonly name: string;
  readonly folder?: string;
}

export interface SplitFile {
  readonly isPackage: boolean;
  has(id: bigint): boolean;
  unitFor(skeleton: Unit): Unit | undefined;
  /** A package's type units belong to no one unit. They are counted from 1. */
  readonly typeCount: number;
  typeAt(row: number): Unit | undefined;
}

const MAX_TYPES_KEPT = 4096;

export function skeletonOf(unit: Unit): Skeleton | undefined {
  const { root, splitId: id } = unit;
  if (id === undefined) return undefined;
  const text = (attribute: number): string | undefined => unlessDamaged(() => unit.string(root.get(attribute)));
  return { id, name: text(AT.dwo_name) ?? text(AT.GNU_dwo_name) ?? '', folder: text(AT.comp_dir) };
}

export function* skeletonsIn(units: UnitIndex): Generator<Skeleton> {
  for (const key of units.keys()) {
    const unit = units.unitAt(key);
    const skeleton = unit && skeletonOf(unit);
    if (skeleton) yield skeleton;
  }
}

/** What needs relocating stays in the program, from an offset that the skeleton gives. */
function joined(file: DwarfSections, skeleton: Unit): DwarfSections {
  const { root } = skeleton;
  const bases = new Map([
    ['addr', root.get(AT.addr_base) ?? root.get(AT.GNU_addr_base)],
    ['ranges', root.get(AT.GNU_ranges_base)],
  ]);
  return {
    littleEndian: file.littleEndian,
    section: (name) =>
      bases.has(name) ? windowOf(skeleton.file.section(name), bases.get(name)?.value ?? 0) : file.section(name),
  };
}

function* compiledUnits(units: UnitIndex): Generator<Unit> {
  for (const key of units.keys()) {
    const unit = key < 0 || units.signatureAt(key) !== undefined ? undefined : units.unitAt(key);
    if (unit) yield unit;
  }
}

function unitWith(id: bigint | undefined, units: UnitIndex): Unit | undefined {
  for (const unit of compiledUnits(units)) if (unit.splitId === id) return unit;
  return undefined;
}

function readSplitFile(file: DwarfSections): SplitFile {
  const [compiled, types] = [readPackageIndex(file, 'cu_index'), readPackageIndex(file, 'tu_index')];
  const ids = lazy(() => new Set([...compiledUnits(new UnitIndex(file, { split: {} }))].map((unit) => unit.splitId)));
  const typeAt = remembered((row: number): Unit | undefined => {
    const units = types && new UnitIndex(types.sectionsOf(row), { split: { typeUnit } });
    return units?.unitAt(units.section('info').size > 0 ? 0 : -1);
  }, MAX_TYPES_KEPT);
  function typeUnit(signature: bigint): Unit | undefined {
    const row = types?.rowOf(signature);
    return row === undefined ? undefined : typeAt(row);
  }

  return {
    isPackage: compiled !== undefined,
    has: (id) => (compiled ? compiled.rowOf(id) !== undefined : ids().has(id)),
    unitFor(skeleton) {
      const row = compiled?.rowOf(skeleton.splitId ?? 0n);
      if (compiled && row === undefined) return undefined;
      const sections = joined(compiled && row ? compiled.sectionsOf(row) : file, skeleton);
      const split = { skeleton, typeUnit: compiled && typeUnit };
      return unitWith(skeleton.splitId, new UnitIndex(sections, { split }));
    },
    typeCount: types?.count ?? 0,
    typeAt,
  };
}

export const splitFileOf = attached(readSplitFile);
