import { lastIndexWhere } from '../bytes/sorted';
import type { Hit } from '../model/search';
import type { Found } from '../worker/searching';

/** Hits in the typed arrays that they came in: ten bytes each. */
export class HitList {
  count = 0;
  private readonly batches: (Found & { readonly first: number })[] = [];

  add(found: Found): void {
    if (found.positions.length > 0) this.batches.push({ ...found, first: this.count });
    this.count += found.positions.length;
  }

  slice(first: number, end: number): Hit[] {
    return Array.from({ length: Math.max(0, Math.min(end, this.count) - first) }, (_, row) => {
      const batch =
        this.batches[lastIndexWhere(this.batches.length, (index) => (this.batches[index]?.first ?? 0) <= first + row)];
      const at = first + row - (batch?.first ?? 0);
      return { position: batch?.positions[at] ?? 0n, length: batch?.lengths[at] ?? 0 };
    });
  }
}
