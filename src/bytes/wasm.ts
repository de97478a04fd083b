/** The libraries that come as WebAssembly. Each is fetched when it is first used, in a way that the host chooses. */
import { remembered } from './lazy';

export type WasmName = 'capstone' | 'demangle' | 'xz' | 'zstd';

type Loader = (name: WasmName) => Uint8Array<ArrayBuffer>;

let load: Loader | undefined;

export function loadWasmWith(loader: Loader): void {
  load = loader;
}

const compiled = remembered((name: WasmName) => {
  try {
    return load && new WebAssembly.Module(load(name));
  } catch {
    return undefined;
  }
});

/** Nothing, where the file cannot be had or WebAssembly is turned off. The rest of the product then still works. */
export function startWasm<Exports>(name: WasmName, imports: WebAssembly.Imports = {}): Exports | undefined {
  const module = compiled(name);
  return module && (new WebAssembly.Instance(module, imports).exports as Exports);
}
