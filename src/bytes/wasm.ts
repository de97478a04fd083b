/** The libraries that come as WebAssembly. Each is fetched when it is first used, in a way that the host chooses. */
import { remembered } from './lazy';

export type WasmName = 'capstone' | 'demangle' | 'xz' | 'zstd';

type Loader = (name: WasmName) => Uint8Array<ArrayBuffer>;

/** For a host that keeps a module's data apart from its code. */
type Filler = (name: WasmName, memory: Uint8Array) => void;

let load: Loader | undefined;
let fill: Filler | undefined;

export function loadWasmWith(loader: Loader, filler?: Filler): void {
  [load, fill] = [loader, filler];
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
  const exports = module && new WebAssembly.Instance(module, imports).exports;
  const memory = Object.values(exports ?? {}).find((each) => each instanceof WebAssembly.Memory);
  if (memory) fill?.(name, new Uint8Array(memory.buffer));
  return exports as Exports | undefined;
}
