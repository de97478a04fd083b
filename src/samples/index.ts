import { bytesOfDataUrl, gunzipped } from '../bytes/packed-asset';

/** The real cores are of the programs in ./programs; ./make-cores.sh remakes those for Linux. */
export interface SampleFiles {
  /** The core, and then its program and source, if it has them. */
  readonly files: readonly string[];
  /** The core's, by which a link names it. */
  readonly fingerprint: string;
  /** For a format of which no real core was at hand. */
  readonly isMadeUp?: boolean;
}

export interface Sample extends SampleFiles {
  readonly title: string;
  readonly about: string;
  readonly platform: string;
}

export const SAMPLES: readonly Sample[] = [
  {
    files: ['billing.core', 'billing', 'billing.cpp', 'pool.h'],
    fingerprint: '2c6413bd19acadd5175000',
    title: 'A C++ service',
    about: 'Eight threads, containers and smart pointers, with its program and source.',
    platform: 'Linux · x86-64',
  },
  {
    files: ['shopd.core', 'shopd', 'shopd.c'],
    fingerprint: '7c003067b0930260d1000',
    title: 'Null pointer',
    about: 'A threaded server prices an order with no customer.',
    platform: 'Linux · x86-64',
  },
  {
    files: ['maze.core', 'maze', 'maze.c'],
    fingerprint: 'df678257f5b123f36c000',
    title: 'Stack overflow',
    about: 'A walk through a maze with a loop.',
    platform: 'Linux · x86-64',
  },
  {
    files: ['ledger.core', 'ledger', 'ledger.c'],
    fingerprint: 'a37d7a33cd8cfa2e6f000',
    title: 'Failed assertion',
    about: 'The books do not balance, so it aborts.',
    platform: 'Linux · x86-64',
  },
  {
    files: ['meter.core', 'meter', 'meter.c'],
    fingerprint: '50dc71126f03d49a22000',
    title: 'Another CPU',
    about: 'A write to a string constant, dumped by QEMU.',
    platform: 'Linux · AArch64',
  },
  {
    files: ['chain.core', 'chain.aout'],
    fingerprint: '7750e3bb7750e3bba40',
    title: 'Unix V6, 1975',
    about: 'Five calls deep, with its program for names.',
    platform: 'Unix · PDP-11',
  },
  {
    files: ['netbsd.core'],
    fingerprint: 'fec66c48fec66c48410',
    title: 'NetBSD a.out',
    about: 'A segment for the CPU, the data and the stack.',
    platform: 'NetBSD · m68k',
    isMadeUp: true,
  },
  {
    files: ['sco.core'],
    fingerprint: 'fb46fda8353c3fb853ec',
    title: 'SCO OpenServer',
    about: 'A chain of sections that runs backwards.',
    platform: 'SCO · i386',
    isMadeUp: true,
  },
  {
    files: ['core.8412.17093005'],
    fingerprint: '3f43ae643f43ae641e40',
    title: 'AIX on POWER',
    about: 'Two threads, and a library in an archive.',
    platform: 'AIX · PowerPC',
    isMadeUp: true,
  },
  {
    files: ['itanium.core'],
    fingerprint: 'a56eb9b6a56eb9b63248',
    title: 'AIX on Itanium',
    about: 'As far as its manual page goes.',
    platform: 'AIX · IA-64',
    isMadeUp: true,
  },
];

/** Not on the start page, but there are links to them. */
const RETIRED: readonly SampleFiles[] = [{ files: ['sensor.core'], fingerprint: '7e4d1eddbcf03e0450000' }];

export function sampleWith(fingerprint: string | undefined): SampleFiles | undefined {
  return [...SAMPLES, ...RETIRED].find((sample) => sample.fingerprint === fingerprint);
}

// As data URLs in modules of their own: loaded on demand when hosted, and part of the page in the single file.
const REAL = import.meta.glob<string>('./cores/*.gz', { query: '?inline', import: 'default' });

const SOURCES = import.meta.glob<string>('./programs/*.{c,cpp,h}', { query: '?raw', import: 'default' });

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

export function sampleFiles({ files, isMadeUp }: SampleFiles): Promise<File[]> {
  return Promise.all(files.map(async (name) => new File([await (isMadeUp ? madeUpFile : realFile)(name)], name)));
}
