/** Takes each library's WebAssembly out of its package, and puts it where each build wants it. */
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import type { Plugin } from 'vite';
import type { WasmName } from '../src/bytes/wasm.ts';

export const WASM_PACKAGES: Readonly<Record<WasmName, readonly [name: string, file: string]>> = {
  capstone: ['@alexaltea/capstone-js', 'dist/capstone.wasm'],
  demangle: ['gecko-profiler-demangle', 'index_bg.wasm'],
  xz: ['xz-decompress', 'dist/package/xz-decompress.js'],
  zstd: ['zstddec', 'dist/zstddec-stream.mjs'],
};

const NAMES = Object.keys(WASM_PACKAGES) as WasmName[];
const URLS_MODULE = 'virtual:wasm-urls';

export function wasmBytes(name: WasmName): Uint8Array<ArrayBuffer> {
  const path = fileURLToPath(new URL(`../node_modules/${WASM_PACKAGES[name].join('/')}`, import.meta.url));
  if (path.endsWith('.wasm')) return readFileSync(path);
  const [embedded] = /AGFzbQ[\w+/=]+/.exec(readFileSync(path, 'utf8')) ?? [];
  if (!embedded) throw new Error(`${path} no longer holds its WebAssembly as base64.`);
  return Buffer.from(embedded, 'base64');
}

/** They are gzipped here, since few static hosts compress WebAssembly. */
export function wasmForPage(isInlined: boolean): Plugin {
  return {
    name: 'wasm-for-page',
    resolveId: (id) => (id === URLS_MODULE ? `\0${id}` : undefined),
    load(id) {
      if (id !== `\0${URLS_MODULE}`) return undefined;
      const entries = NAMES.map((name) => {
        const source = gzipSync(wasmBytes(name), { level: 9 });
        const url =
          isInlined || this.environment.mode === 'dev'
            ? JSON.stringify(`data:;base64,${source.toString('base64')}`)
            : `import.meta.ROLLUP_FILE_URL_${this.emitFile({ type: 'asset', name: `${name}.bin`, source })}`;
        return `${name}: ${url}`;
      });
      return `export default { ${entries.join(', ')} };`;
    },
  };
}

export function wasmForCommand(): Plugin {
  return {
    name: 'wasm-for-command',
    generateBundle() {
      for (const name of NAMES) this.emitFile({ type: 'asset', fileName: `${name}.wasm`, source: wasmBytes(name) });
    },
  };
}
