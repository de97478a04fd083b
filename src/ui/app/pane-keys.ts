import type { PaneName } from '../../store/views';

/** Each shows its pane and puts the keyboard there. */
export const PANE_KEYS: Readonly<Record<string, PaneName>> = {
  t: 'Backtrace',
  s: 'Source',
  d: 'Disassembly',
  v: 'Variables',
  e: 'Globals',
  r: 'Registers',
  k: 'Stack',
  x: 'Hex',
  l: 'Files',
  c: 'Section chain',
  h: 'Header',
  a: 'Memory map',
  u: 'Modules',
  i: 'Process',
  n: 'Strings',
  j: 'Bookmarks',
};
