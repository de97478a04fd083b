/** libstdc++ and libc++. */
import { DEQUES } from './deques';
import { HASH_TABLES } from './hash-tables';
import { LISTS } from './lists';
import { POINTERS } from './pointers';
import { STRINGS } from './strings';
import { TREES } from './trees';
import { TUPLES } from './tuples';
import { VECTORS } from './vectors';
import { WRAPPERS } from './wrappers';

export const CXX_PRINTERS = [STRINGS, VECTORS, DEQUES, LISTS, TREES, HASH_TABLES, TUPLES, WRAPPERS, POINTERS].flat();
