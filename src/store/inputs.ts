import type { Input } from '../worker/files/input';

export function pathOf(input: Input): string {
  return ('url' in input ? input.recordedPath : 'path' in input ? input.path : undefined) ?? input.name;
}

/** Each file once. Two builds of one program differ in size or time, and so both stay. */
export function joined(...lists: readonly (readonly Input[])[]): Input[] {
  const seen = new Set<string>();
  return lists.flat().filter((input) => {
    const file = 'file' in input ? input.file : input;
    const key = `${input.size} ${'lastModified' in file ? file.lastModified : ''} ${pathOf(input)}`;
    return !seen.has(key) && seen.add(key);
  });
}
