/** The package's declarations. */
import { readFileSync } from 'node:fs';
import type { Plugin } from 'vite';

export function libraryTypes(): Plugin {
  return {
    name: 'library-types',
    generateBundle() {
      const types = readFileSync('src/library/api.ts', 'utf8').replace(/^.*\n\n/, '');
      this.emitFile({
        type: 'asset',
        fileName: 'index.d.ts',
        source: `${types}\nexport declare const openCore: OpenCore;\n`,
      });
    },
  };
}
