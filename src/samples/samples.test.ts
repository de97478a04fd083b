import { expect, test } from 'vitest';
import { memorySource } from '../bytes/source';
import { fingerprintOf } from '../worker/queries/fingerprint';
import { SAMPLES, sampleFiles, sampleWith } from '.';

/** What the links of version 0.1.0 hold. */
const RELEASED = {
  '7c003067b0930260d1000': 'shopd.core',
  df678257f5b123f36c000: 'maze.core',
  a37d7a33cd8cfa2e6f000: 'ledger.core',
  '7e4d1eddbcf03e0450000': 'sensor.core',
  '7750e3bb7750e3bba40': 'chain.core',
  fec66c48fec66c48410: 'netbsd.core',
  fb46fda8353c3fb853ec: 'sco.core',
  '3f43ae643f43ae641e40': 'core.8412.17093005',
  a56eb9b6a56eb9b63248: 'itanium.core',
};

test('every link to a sample, released ones too, leads to the core that it was made for', async () => {
  const links = {
    ...Object.fromEntries(SAMPLES.map(({ fingerprint, files }) => [fingerprint, files[0]])),
    ...RELEASED,
  };
  for (const [fingerprint, name] of Object.entries(links)) {
    const files = await sampleFiles(sampleWith(fingerprint));
    const source = memorySource(new Uint8Array(await files[0].arrayBuffer()));
    expect([files[0].name, fingerprintOf({ source })]).toEqual([name, fingerprint]);
    expect(files.filter(({ size }) => size === 0)).toEqual([]);
  }
});
