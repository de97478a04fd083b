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
  /** The files, as the compiler named them, of the other units that were needed in vain. */
  readonly missing = new Set<string>();
  readonly skeletons = lazy(() => [...skeletonsIn(new UnitIndex(this.dwarf))]);
  find?: (skeleton: Skeleton) => Iterable<NamedFile>;
  private readonly names = lazy(() => new Set(this.skeletons().map(({ name }) => baseName(name))));
  private hasFound = false;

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

  private search(unit: Unit, skeleton: Skeleton): { found?: Unit; suspects: NamedFile[] } {
    const suspects: NamedFile[] = [];
    for (const file of this.candidates(skeleton)) {
      const split = splitFileIn(file);
      const found = split?.has(skeleton.id) ? split.unitFor(unit) : undefined;
      if (found) return { found, suspects };
      if (split && file.name === baseName(skeleton.name)) suspects.push(file);
    }
    return { suspects };
  }

  unitFor(unit: Unit): Unit | undefined {
    const skeleton = skeletonOf(unit);
    if (!skeleton) return undefined;
    const { found, suspects } = this.search(unit, skeleton);
    this.hasFound ||= found !== undefined;
    if (found) return found;
    // Two folders can have files of one name.
    const stale = suspects.filter((file) => !this.holdsAny(splitFileIn(file)));
    for (const { name } of stale) this.stale.add(name);
    if (stale.length === 0) this.missing.add(skeleton.name);
    return undefined;
  }

  /** As far as its units were needed. If none was yet, the first stands for all. */
  isLacking(): boolean {
    return this.stale.size + this.missing.size > 0 || (!this.hasFound && this.lacksFirst());
  }

  private readonly lacksFirst = lazy(() => {
    const unit = new UnitIndex(this.dwarf).unitAt(0);
    const skeleton = unit && skeletonOf(unit);
    return Boolean(unit && skeleton && !this.search(unit, skeleton).found);
  });
}
