/** Which `.dwo` or `.dwp` holds each unit of a module. A program can have thousands, so each is opened when needed. */
import { lazy } from '../bytes/lazy';
import { Refusal } from '../bytes/refusal';
import { baseName } from '../bytes/text';
import type { NamedFile } from '../model/binary';
import type { DwarfSections } from './dwarf/records';
import { type Skeleton, type SplitFile, skeletonOf, skeletonsIn, splitFileOf } from './dwarf/split';
import type { Unit } from './dwarf/unit';
import { type SplitSupply, UnitIndex } from './dwarf/unit-index';
import { splitSectionsOf } from './elf/split-sections';

/** A host's search for a unit's `.dwo`. `owners` are the files of its module. */
export type SplitFinder = (skeleton: Skeleton, owners: readonly NamedFile[]) => Iterable<NamedFile>;

/** One that nobody named is taken on trust until a unit asks for that name. */
export function isUnopenedSplit({ name, isFound }: NamedFile): boolean {
  return isFound === true && name.endsWith('.dwo');
}

export function splitFileIn({ source }: Pick<NamedFile, 'source'>): SplitFile | undefined {
  try {
    const sections = splitSectionsOf(source);
    return sections && splitFileOf(sections);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

export class SplitFiles implements SplitSupply {
  readonly files: NamedFile[] = [];
  /** The names of files that were tried for a unit in vain, as they are of another build. */
  readonly stale = new Set<string>();
  readonly skeletons = lazy(() => [...skeletonsIn(new UnitIndex(this.dwarf))]);
  find?: (skeleton: Skeleton) => Iterable<NamedFile>;
  private readonly names = lazy(() => new Set(this.skeletons().map(({ name }) => baseName(name))));
  private outcome?: 'found' | 'missing';

  constructor(private readonly dwarf: DwarfSections) {}

  /** Whether some unit's file has this one's name. */
  isNamed({ name }: NamedFile): boolean {
    return this.names().has(name);
  }

  /** Keeps a file, if it is this module's. */
  take(file: NamedFile): boolean {
    const isOwn = isUnopenedSplit(file) ? this.isNamed(file) : this.holdsAny(splitFileIn(file));
    if (isOwn) this.files.push(file);
    return isOwn;
  }

  private holdsAny(file: SplitFile | undefined): boolean {
    if (!file) return false;
    // The first unit is mostly enough for a package.
    for (const { id } of file.isPackage ? skeletonsIn(new UnitIndex(this.dwarf)) : this.skeletons())
      if (file.has(id)) return true;
    return false;
  }

  packages(): SplitFile[] {
    return this.files
      .flatMap((file) => (isUnopenedSplit(file) ? [] : (splitFileIn(file) ?? [])))
      .filter((file) => file.isPackage);
  }

  private *candidates(skeleton: Skeleton): Generator<NamedFile> {
    yield* this.files.filter((file) => !isUnopenedSplit(file) || file.name === baseName(skeleton.name));
    yield* this.find?.(skeleton) ?? [];
  }

  unitFor(unit: Unit): Unit | undefined {
    const skeleton = skeletonOf(unit);
    if (!skeleton) return undefined;
    const suspects: NamedFile[] = [];
    for (const file of this.candidates(skeleton)) {
      const split = splitFileIn(file);
      const found = split?.has(skeleton.id) ? split.unitFor(unit) : undefined;
      if (found) {
        this.outcome ??= 'found';
        return found;
      }
      if (split && file.name === baseName(skeleton.name)) suspects.push(file);
    }
    this.outcome = 'missing';
    // Two folders can have files of one name.
    for (const file of suspects) if (!this.holdsAny(splitFileIn(file))) this.stale.add(file.name);
    return undefined;
  }

  /** As far as its units were needed. If none was yet, the first stands for all. */
  isLacking(): boolean {
    if (!this.outcome) {
      const units = new UnitIndex(this.dwarf);
      const first = units.unitAt(0);
      if (first) this.unitFor(first);
    }
    return this.outcome === 'missing';
  }
}
