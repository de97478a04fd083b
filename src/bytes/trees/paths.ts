/** Paths under a root, which neither `..` nor a link can leave. They have no leading slash. */

const MAX_LINKS = 40;
const MAX_PARTS = 256;

export function partsOf(path: string): string[] {
  return path.split('/').filter((part) => part !== '' && part !== '.');
}

/** With no `.` or `..`, by the text alone. */
export function withoutDots(parts: readonly string[]): string[] {
  const kept: string[] = [];
  for (const part of parts)
    if (part === '..') kept.pop();
    else if (part !== '.') kept.push(part);
  return kept;
}

/** As the kernel resolves a path after chroot. Nothing, for a ring of links. */
export function resolvedWithin(
  path: string,
  targetOf: (path: string) => string | undefined = () => undefined,
): string | undefined {
  const [done, waiting]: [string[], string[]] = [[], partsOf(path).reverse()];
  for (let part = waiting.pop(), links = 0; part !== undefined; part = waiting.pop()) {
    if (part === '..') {
      done.pop();
      continue;
    }
    const target = targetOf([...done, part].join('/'));
    if (target === undefined) done.push(part);
    else if (target.startsWith('/')) done.length = 0;
    if ((target !== undefined && ++links > MAX_LINKS) || done.length + waiting.length > MAX_PARTS) return undefined;
    if (target !== undefined)
      waiting.push(
        ...partsOf(target)
          .slice(0, MAX_PARTS + 1)
          .reverse(),
      );
  }
  return done.join('/');
}
