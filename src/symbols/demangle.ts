import * as demangler from 'gecko-profiler-demangle/index_bg.js';
import { lazy, remembered } from '../bytes/lazy';
import { startWasm } from '../bytes/wasm';

const MANGLED = /^(_[ZR]|\?)/;

/** The package's own entry would have the bundler load its wasm at once. */
function start(): boolean {
  const wasm = startWasm<{ __wbindgen_start(): void }>('demangle', { './index_bg.js': { ...demangler } });
  if (wasm) demangler.__wbg_set_wasm(wasm);
  wasm?.__wbindgen_start();
  return wasm !== undefined;
}

let isReady = lazy(start);

/** A C++ or Rust name as its programmer wrote it. Any other is left as it is. */
export const demangled = remembered((name: string): string => {
  if (!MANGLED.test(name) || !isReady()) return name;
  try {
    const plain = demangler.demangle_any(name);
    // What it cannot read, it gives back without the first underscore.
    return `_${plain}` === name ? name : plain.replace(/^\{vtable\((.*)\)\}$/, 'vtable for $1');
  } catch {
    // A trap leaves the library's memory in no known state.
    isReady = lazy(start);
    return name;
  }
});
