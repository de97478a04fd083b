import type { OpenFile } from '../../engine/open-file';
import type { Input } from './input';
import { localFile } from './local-file';
import { passedFile } from './passed-file';
import { rangedFile } from './ranged-file';

export function openInput(input: Input): OpenFile {
  if ('url' in input) return { ...rangedFile(input), path: input.recordedPath ?? input.name, isFound: input.isFound };
  const file = 'parts' in input ? passedFile(input) : localFile('file' in input ? input.file : input);
  return 'path' in input && input.path !== undefined ? { ...file, path: input.path, isFound: true } : file;
}
