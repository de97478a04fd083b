/** One entry of a unit, with the entries that it refers to. */
import { attached, lazy, remembered } from '../../bytes/lazy';
import type { Entry } from './abbreviations';
import { AT } from './constants';
import {
  BLOCKS,
  FIXED_CONSTANTS,
  FORM_IMPLICIT_CONST,
  FORM_REF_ADDR,
  FORM_REF_SIG8,
  FORM_SDATA,
  FORM_UDATA,
  SUPPLEMENT_REFERENCES,
  UNIT_REFERENCES,
} from './forms';
import type { Range } from './records';
import { walk } from './scopes';
import type { Unit, UnitHome } from './unit';

const MAX_REFERENCES = 8;

export class Die {
  readonly tag: number;
  readonly entry: Entry;
  private readonly childrenAt?: number;
  private readonly ownEnd: number;

  constructor(
    readonly unit: Unit,
    readonly position: number,
  ) {
    const cursor = unit.cursorAt(position);
    const abbreviation = unit.readAbbreviation(cursor);
    [this.tag, this.entry] = [abbreviation?.tag ?? 0, unit.readEntry(cursor, abbreviation)];
    [this.ownEnd, this.childrenAt] = [cursor.at, abbreviation?.hasChildren ? cursor.at : undefined];
  }

  /** The same for one entry, however often its unit is read. */
  get id(): string {
    const { section, start, splitId, type } = this.unit;
    return `${section} ${splitId ?? type?.signature ?? ''} ${start + this.position}`;
  }

  readonly children = lazy((): readonly Die[] => {
    const found: Die[] = [];
    for (let at = this.childrenAt; at !== undefined && this.unit.start + at < this.unit.end; ) {
      const child = dieAt(this.unit, at);
      if (child.tag === 0) break;
      found.push(child);
      at = child.end();
    }
    return found;
  });

  private end(): number {
    if (this.childrenAt === undefined) return this.ownEnd;
    const sibling = this.entry.get(AT.sibling);
    const isSound = sibling && UNIT_REFERENCES.has(sibling.form) && sibling.value > this.position;
    return isSound ? sibling.value : walk(this.unit, this.position);
  }

  /** This entry, the one that it is a copy of, and that one's declaration. */
  lineage(): Die[] {
    const all: Die[] = [];
    for (let die: Die | undefined = this; die && all.length < MAX_REFERENCES; ) {
      all.push(die);
      die = die.reference(AT.abstract_origin) ?? die.reference(AT.specification) ?? die.reference(AT.signature);
    }
    return all;
  }

  /** The first of its lineage that has an attribute. */
  having(attribute: number): Die | undefined {
    return this.entry.has(attribute) ? this : this.lineage().find(({ entry }) => entry.has(attribute));
  }

  get name(): string | undefined {
    return this.having(AT.name)?.string(AT.name);
  }

  get linkName(): string | undefined {
    for (const die of this.lineage()) {
      const name = die.string(AT.linkage_name) ?? die.string(AT.MIPS_linkage_name);
      if (name) return name;
    }
    return undefined;
  }

  flag(attribute: number): boolean {
    return Boolean(this.entry.get(attribute)?.value);
  }

  string(attribute: number): string | undefined {
    return this.unit.string(this.entry.get(attribute));
  }

  /** Exact at any width. Nothing, if it is no constant. */
  constant(attribute: number): bigint | undefined {
    const { form = 0, value = 0, start = 0, end = 0 } = this.entry.get(attribute) ?? {};
    if (form === FORM_IMPLICIT_CONST) return BigInt(value);
    if (form === FORM_SDATA || form === FORM_UDATA) return this.unit.cursorAt(start).wideLeb(form === FORM_SDATA);
    return FIXED_CONSTANTS.has(form) ? this.unit.cursorAt(start).wide(end - start) : undefined;
  }

  number(attribute: number): number | undefined {
    const value = this.constant(attribute);
    return value === undefined ? undefined : Number(BigInt.asIntN(64, value));
  }

  block(attribute: number): Uint8Array | undefined {
    const given = this.entry.get(attribute);
    return given && BLOCKS.has(given.form) ? this.unit.cursorAt(given.value).take(given.end - given.value) : undefined;
  }

  address(attribute: number): number | undefined {
    return this.unit.address(this.entry.get(attribute));
  }

  ranges(): Range[] {
    return this.unit.ranges(this.entry);
  }

  reference(attribute: number): Die | undefined {
    const { unit } = this;
    const { form = 0, value = 0, start = 0 } = this.entry.get(attribute) ?? {};
    if (UNIT_REFERENCES.has(form)) return dieAt(unit, value);
    if (form === FORM_REF_ADDR) return dieAtOffset(unit.file, value);
    if (SUPPLEMENT_REFERENCES.has(form)) return dieAtOffset(unit.file.supplement, value);
    const typeUnit = form === FORM_REF_SIG8 ? unit.file.typeUnit(unit.cursorAt(start).wide(8)) : undefined;
    return typeUnit?.type && dieAt(typeUnit, typeUnit.type.position);
  }
}

const readerOf = attached((unit: Unit) => remembered((position: number) => new Die(unit, position), 1 << 14));

export function dieAt(unit: Unit, position: number): Die {
  return readerOf(unit)(position);
}

export function dieAtOffset(file: UnitHome | undefined, offset: number): Die | undefined {
  const unit = file?.holdingOffset(offset);
  return unit && dieAt(unit, offset - unit.start);
}
