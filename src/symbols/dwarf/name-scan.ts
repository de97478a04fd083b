/** Reads units for their names, one after another, as far as a look-up needs and never twice. */
import { reportScan } from '../../model/debug-info';
import type { Unit } from './unit';
import { readUnitNames } from './unit-names';

/** A unit that is read for the scan alone, and the way to it afterwards. */
export interface Passing {
  readonly unit: Unit;
  reopen(): Unit | undefined;
  /** How far into the module's debug information it lies. */
  readonly offset: number;
}

export class NameScan {
  /** The last parts of the names of the variables that were met. */
  readonly variables = new Set<string>();
  private readonly passed: { readonly spellings: Uint32Array; readonly reopen: Passing['reopen'] }[] = [];
  private bytesRead = 0;

  constructor(
    private readonly waiting: Iterator<Passing, void>,
    private readonly total: number,
  ) {}

  /** Reads on to the next unit with this spelling, and says whether there was one. */
  private advance(spelling: number | undefined, maxBytes: number): boolean {
    const before = this.passed.length;
    try {
      while (this.bytesRead < maxBytes) {
        const { done, value } = this.waiting.next();
        if (done) break;
        const { unit, reopen, offset } = value;
        reportScan(Math.min(offset, this.total - 1), this.total);
        const { spellings, variables } = readUnitNames(unit);
        for (const key of variables) this.variables.add(key);
        this.passed.push({ spellings: Uint32Array.from(spellings), reopen });
        this.bytesRead += unit.end - unit.start;
        if (spelling !== undefined && spellings.has(spelling)) return true;
      }
      return false;
    } finally {
      if (this.passed.length > before) reportScan(this.total, this.total);
    }
  }

  finish(): void {
    this.advance(undefined, Number.POSITIVE_INFINITY);
  }

  /** @param maxBytes No unit is begun once the scan, over all look-ups, has read this much. */
  *unitsWith(spelling: number, maxBytes: number): Generator<Unit> {
    for (let at = 0; at < this.passed.length || this.advance(spelling, maxBytes); at++) {
      const unit = this.passed[at]?.spellings.includes(spelling) && this.passed[at]?.reopen();
      if (unit) yield unit;
    }
  }
}
