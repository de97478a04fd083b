/** From an address to its function, file and line, and the calls that were inlined there. */
import { unlessDamaged } from '../../bytes/cursor';
import { remembered } from '../../bytes/lazy';
import type { SourceFrame } from '../../model/binary';
import { demangled } from '../demangle';
import { FORM_REF_ADDR, SUPPLEMENT_REFERENCES, UNIT_REFERENCES } from './forms';
import { readLineTable } from './lines';
import type { DwarfSections } from './records';
import { readScopes, TAG_NAMESPACE } from './scopes';
import { AT, type Entry, type Unit, type Value } from './unit';
import { UnitIndex } from './unit-index';

interface Reference {
  readonly unit: Unit;
  readonly position: number;
}

const MAX_TABLES_KEPT = 32;
const MAX_REFERENCES = 8;

/** `supplement` is the file into which dwz moved what several files shared. */
export function sourceFinder(file: DwarfSections, supplement?: DwarfSections): (address: number) => SourceFrame[] {
  const own = new UnitIndex(file, supplement);
  const shared = supplement && new UnitIndex(supplement);
  const linesOf = remembered((unit: Unit) => unlessDamaged(() => readLineTable(unit)), MAX_TABLES_KEPT);
  const scopesOf = remembered(readScopes, MAX_TABLES_KEPT);

  function followed(from: Unit, { form, value }: Value): Reference | undefined {
    if (UNIT_REFERENCES.has(form)) return { unit: from, position: value };
    const isShared = SUPPLEMENT_REFERENCES.has(form) || from.file === supplement;
    const unit = isShared || form === FORM_REF_ADDR ? (isShared ? shared : own)?.holdingOffset(value) : undefined;
    return unit && { unit, position: value - unit.start };
  }

  function qualified({ unit, position }: Reference, name: string): string {
    const names = scopesOf(unit)
      .around(position)
      .map((scope) => {
        const fallback = scope.tag === TAG_NAMESPACE ? '(anonymous namespace)' : undefined;
        return unit.string(unit.entryAt(scope.position).get(AT.name)) ?? fallback;
      });
    return [...names, name].filter(Boolean).join('::');
  }

  /** A name may be on the entry, on the function that it is a copy of, or on that one's declaration. */
  function nameOf(start: Reference): string | undefined {
    let plain: string | undefined;
    let declaration = start;
    for (let at: Reference | undefined = start, count = 0; at && count < MAX_REFERENCES; count++) {
      const entry: Entry = at.unit.entryAt(at.position);
      const linked = at.unit.string(entry.get(AT.linkage_name) ?? entry.get(AT.MIPS_linkage_name));
      if (linked) return demangled(linked);
      plain ??= at.unit.string(entry.get(AT.name));
      declaration = at;
      const next = entry.get(AT.abstract_origin) ?? entry.get(AT.specification);
      at = next && followed(at.unit, next);
    }
    return plain && qualified(declaration, plain);
  }

  function framesAt(address: number): SourceFrame[] {
    const unit = own.holdingAddress(address);
    if (!unit) return [];
    const lines = linesOf(unit);
    let place: { file?: number; line?: number } = lines?.rowAt(address) ?? {};
    const located = (): SourceFrame => {
      const path = unlessDamaged(() => (place.file === undefined ? undefined : lines?.path(place.file)));
      return path && place.line ? { file: path, line: place.line } : {};
    };
    const frames = scopesOf(unit)
      .functionsAt(address)
      .map((position) => {
        const frame = { function: unlessDamaged(() => nameOf({ unit, position })), ...located() };
        const entry = unit.entryAt(position);
        place = { file: entry.get(AT.call_file)?.value, line: entry.get(AT.call_line)?.value };
        return frame;
      });
    return frames.length > 0 ? frames : [located()];
  }
  return (address) => unlessDamaged(() => framesAt(address)) ?? [];
}
