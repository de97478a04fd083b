/** What is remembered between visits. A later version must still read what this one stored. */
import type { Radix } from '../bytes/notation';
import { entriesOf, parsed } from './storage';

export const SETTINGS_KEY = 'coreloupe.settings';
const VERSION = 1;

export const THEMES = ['system', 'dark', 'light'] as const;
export const GROUP_SIZES = [1, 2, 4, 8] as const;
export const ROW_WIDTHS = ['fit', 8, 16, 32] as const;
/** `auto` is the radix that the users of the core's system expect. */
export const RADIXES = ['auto', 'hex', 'octal'] as const satisfies readonly (Radix | 'auto')[];

/** For each group of panes, the percentage that each pane takes. */
type Layouts = Readonly<Record<string, Readonly<Record<string, number>>>>;

export interface Settings {
  readonly theme: (typeof THEMES)[number];
  readonly radix: (typeof RADIXES)[number];
  /** `auto` is words on a 16-bit machine, and bytes on any other. */
  readonly groupSize: (typeof GROUP_SIZES)[number] | 'auto';
  readonly rowWidth: (typeof ROW_WIDTHS)[number];
  readonly layouts: Layouts;
  /** The debuginfod server that was last asked. It is offered again, and asked only after a click. */
  readonly debuginfod?: string;
}

function oneOf<Choices extends readonly [unknown, ...unknown[]]>(choices: Choices, value: unknown): Choices[number] {
  return choices.find((choice) => choice === value) ?? choices[0];
}

function isLayout(value: unknown): boolean {
  const sizes = entriesOf(value);
  return sizes.length > 0 && sizes.every(([, size]) => typeof size === 'number' && size > 0 && size < 100);
}

/** A setting that is missing or damaged gets its default, and costs no other. */
export function readSettings(text: string | null): Settings {
  const stored = Object.fromEntries(entriesOf(parsed(text)));
  return {
    theme: oneOf(THEMES, stored.theme),
    radix: oneOf(RADIXES, stored.radix),
    groupSize: oneOf(['auto', ...GROUP_SIZES] as const, stored.groupSize),
    rowWidth: oneOf(ROW_WIDTHS, stored.rowWidth),
    layouts: Object.fromEntries(entriesOf(stored.layouts).filter(([, layout]) => isLayout(layout))) as Layouts,
    debuginfod: typeof stored.debuginfod === 'string' ? stored.debuginfod : undefined,
  };
}

export function writeSettings(settings: Settings): string {
  return JSON.stringify({ version: VERSION, ...settings });
}
