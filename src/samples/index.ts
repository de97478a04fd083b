/** Real cores of the programs in ./programs, made by ./make-cores.sh. */
export interface Sample {
  readonly name: string;
  readonly title: string;
  readonly about: string;
  readonly platform: string;
}

export const SAMPLES: readonly Sample[] = [
  {
    name: 'shopd',
    title: 'Null pointer',
    about: 'A threaded server prices an order with no customer.',
    platform: 'Linux · x86-64',
  },
  {
    name: 'maze',
    title: 'Stack overflow',
    about: 'A walk through a maze that has a loop in it.',
    platform: 'Linux · x86-64',
  },
  {
    name: 'ledger',
    title: 'Failed assertion',
    about: 'The books do not balance, so it aborts.',
    platform: 'Linux · x86-64',
  },
  {
    name: 'sensor',
    title: 'Another CPU',
    about: 'A write to a string constant, dumped by QEMU.',
    platform: 'Linux · AArch64',
  },
];

// As data URLs in modules of their own: loaded on demand when hosted, and part of the page in the single file.
const CORES = import.meta.glob<string>('./cores/*.core.gz', { query: '?inline', import: 'default' });

export async function sampleFile({ name }: Sample): Promise<File> {
  const url = (await CORES[`./cores/${name}.core.gz`]?.()) ?? '';
  const packed = Uint8Array.from(atob(url.slice(url.indexOf(',') + 1)), (character) => character.charCodeAt(0));
  const unpacked = await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream('gzip'))).blob();
  return new File([unpacked], `${name}.core`);
}
