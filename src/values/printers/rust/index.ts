/** Rust's standard library. `Box`, `Option` and `Result` need no printer: they are a pointer and two enums. */
import { CELLS } from './cells';
import { HASH_TABLES } from './hash-tables';
import { LISTS } from './lists';
import { POINTERS } from './pointers';
import { SLICES } from './slices';
import { TREES } from './trees';
import { VECTORS } from './vectors';

export const RUST_PRINTERS = [SLICES, VECTORS, LISTS, HASH_TABLES, TREES, POINTERS, CELLS].flat();
