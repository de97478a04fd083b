import { execFileSync } from 'node:child_process';

/** By name, where each section of an ELF file begins and ends, as readelf has it. */
export function sectionsIn(path) {
  const listing = execFileSync('readelf', ['-SW', path], { encoding: 'utf8', stdio: 'pipe' });
  return new Map(
    [...listing.matchAll(/\] (\S+) +\S+ +\w+ (\w+) (\w+)/g)].map(([, name, ...place]) => {
      const [offset, size] = place.map((digits) => Number.parseInt(digits, 16));
      return [name, [offset, offset + size]];
    }),
  );
}
