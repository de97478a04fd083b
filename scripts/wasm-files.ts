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

const [DATA, DATA_COUNT, I32_CONST] = [11, 12, 0x41];

/** A module without its data, and its memory as that data would leave it. Reading that in is three times as quick. */
function withDataApart(module: Uint8Array): { code: Uint8Array; data: Uint8Array } {
  let at = 8;
  function leb(): number {
    const byte = module[at++] ?? 0;
    return byte < 0x80 ? byte : (byte & 0x7f) + 0x80 * leb();
  }
  const sections = [module.subarray(0, at)];
  const segments: [place: number, bytes: Uint8Array][] = [];
  while (at < module.length) {
    const [start, id, end] = [at, leb(), leb() + at];
    if (id !== DATA && id !== DATA_COUNT) sections.push(module.subarray(start, end));
    for (let left = id === DATA ? leb() : 0; left > 0; left--) {
      if (leb() !== 0 || leb() !== I32_CONST) throw new Error('A data segment has no fixed place.');
      const [place, , length] = [leb(), leb(), leb()];
      segments.push([place, module.subarray(at, at + length)]);
      at += length;
    }
    at = end;
  }
  const data = new Uint8Array(segments.reduce((end, [place, bytes]) => Math.max(end, place + bytes.length), 0));
  for (const [place, bytes] of segments) data.set(bytes, place);
  return { code: Buffer.concat(sections), data };
}

export function wasmForCommand(): Plugin {
  return {
    name: 'wasm-for-command',
    generateBundle() {
      for (const name of NAMES) {
        const { code, data } = withDataApart(wasmBytes(name));
        this.emitFile({ type: 'asset', fileName: `${name}.wasm`, source: code });
        this.emitFile({ type: 'asset', fileName: `${name}.data`, source: data });
      }
      const packer = new URL('../node_modules/@bokuweb/zstd-wasm/dist/common/zstd.wasm', import.meta.url);
      this.emitFile({ type: 'asset', fileName: 'zstd-packer.wasm', source: readFileSync(packer) });
    },
  };
}
