/** Any file, as plain bytes. It is never recognised, only asked for. */
import { unknownCpu } from '../../arch';
import type { Abi } from '../../bytes/source';
import { AddressSpace } from '../../model/address-space';
import type { Format } from '../format';

const ABI: Abi = { littleEndian: true, wordSize: 8, maxAlign: 8 };
const named = { name: 'raw', title: 'plain hex' };

export const raw: Format = {
  ...named,
  recognise: () => ({ closeness: 0, failure: 'it was not asked for' }),
  parse: (source) => ({
    format: { ...named, title: 'Plain hex' },
    cpu: unknownCpu('unknown', ''),
    abi: ABI,
    source,
    statedSize: source.size,
    sections: [{ name: 'The whole file', offset: 0, size: source.size }],
    process: {},
    whyNoSignal: 'This file is shown as plain bytes, not read as a core. Numbers are taken to be little-endian.',
    threads: [],
    memory: new AddressSpace([], source, ABI),
    modules: [],
    warnings: [],
    caveats: [],
  }),
};
