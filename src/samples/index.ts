import { bytesOfDataUrl, gunzipped } from '../bytes/packed-asset';

/** The start page's cores. The real ones are of the programs in ./programs; ./make-cores.sh remakes those for Linux. */
export interface Sample {
  readonly title: string;
  readonly about: string;
  readonly platform: string;
  /** The core, and then its program and source, if it has them. */
  readonly files: readonly string[];
  /** For a format of which no real core was at hand. */
  readonly isMadeUp?: boolean;
}

export const SAMPLES: readonly Sample[] = [
  {
    files: ['shopd.core', 'shopd', 'shopd.c'],
    title: 'Null pointer',
    about: 'A threaded server prices an order with no customer.',
    platform: 'Linux · x86-64',
  },
  {
    files: ['maze.core', 'maze', 'maze.c'],
    title: 'Stack overflow',
    about: 'A walk through a maze with a loop.',
    platform: 'Linux · x86-64',
  },
  {
    files: ['ledger.core', 'ledger', 'ledger.c'],
    title: 'Failed assertion',
    about: 'The books do not balance, so it aborts.',
    platform: 'Linux · x86-64',
  },
  {
    files: ['sensor.core'],
    title: 'Another CPU',
    about: 'A write to a string constant, dumped by QEMU.',
    platform: 'Linux · AArch64',
  },
  {
    files: ['chain.core', 'chain.aout'],
    title: 'Unix V6, 1975',
    about: 'Five calls deep, with its program for names.',
    platform: 'Unix · PDP-11',
  },
  {
    files: ['netbsd.core'],
    title: 'NetBSD a.out',
    about: 'A segment for the CPU, the data and the stack.',
    platform: 'NetBSD · m68k',
    isMadeUp: true,
  },
  {
    files: ['sco.core'],
    title: 'SCO OpenServer',
    about: 'A chain of sections that runs backwards.',
    platform: 'SCO · i386',
    isMadeUp: true,
  },
  {
    files: ['core.8412.17093005'],
    title: 'AIX on POWER',
    about: 'Two threads, and a library in an archive.',
    platform: 'AIX · PowerPC',
    isMadeUp: true,
  },
  {
    files: ['itanium.core'],
    title: 'AIX on Itanium',
    about: 'As far as its manual page goes.',
    platform: 'AIX · IA-64',
    isMadeUp: true,
  },
];

// As data URLs in modules of their own: loaded on demand when hosted, and part of the page in the single file.
const REAL = import.meta.glob<string>('./cores/*.gz', { query: '?inline', import: 'default' });

const SOURCES = import.meta.glob<string>('./programs/*.c', { query: '?raw', import: 'default' });

async function realFile(name: string): Promise<Blob> {
  const source = await SOURCES[`./programs/${name}`]?.();
  if (source) return new Blob([source]);
  const url = (await REAL[`./cores/${name}.gz`]?.()) ?? '';
  return new Blob([await gunzipped(bytesOfDataUrl(url))]);
}

async function madeUpFile(name: string): Promise<Blob> {
  const { MADE_UP } = await import('./made-up');
  return new Blob([MADE_UP[name]?.() ?? '']);
}

export function sampleFiles({ files, isMadeUp }: Sample): Promise<File[]> {
  return Promise.all(files.map(async (name) => new File([await (isMadeUp ? madeUpFile : realFile)(name)], name)));
}
