import { wasmBytes } from '../../scripts/wasm-files';
import { loadWasmWith } from '../bytes/wasm';

loadWasmWith(wasmBytes);
