import { byteSize, counted, withCommas } from '../bytes/notation';

export interface Warning {
  readonly code: string;
  readonly message: string;
  /** Where in the file the trouble is. */
  readonly offset?: number;
}

const MAX_PER_CODE = 5;

/** Collects warnings, and counts the rest once one kind has been made plain. */
export class Warnings {
  private readonly kept: Warning[] = [];
  private readonly counts = new Map<string, number>();

  add(code: string, message: string, offset?: number): void {
    const count = (this.counts.get(code) ?? 0) + 1;
    this.counts.set(code, count);
    if (count <= MAX_PER_CODE) this.kept.push({ code, message, offset });
  }

  list(): Warning[] {
    const overflow = [...this.counts]
      .filter(([, count]) => count > MAX_PER_CODE)
      .map(([code, count]) => ({
        code,
        message: `And ${withCommas(count - MAX_PER_CODE)} more of the kind "${code}".`,
      }));
    return [...this.kept, ...overflow];
  }
}

export function truncationMessage(
  size: number,
  statedSize: number,
  regionsCut: number,
  why = '`ulimit -c`, a full disk or an interrupted copy',
): string {
  const looksEqual = byteSize(size) === byteSize(statedSize);
  const show = looksEqual ? (bytes: number): string => counted(bytes, 'byte') : byteSize;
  const regions = regionsCut > 0 ? `, and ${counted(regionsCut, 'region is', 'regions are')} cut off` : '';
  return (
    `This core ends at ${show(size)} of ${show(statedSize)}: ${byteSize(statedSize - size)} is missing${regions}. ` +
    `It was probably limited by ${why}.`
  );
}
