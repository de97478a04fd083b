/** AIX's cores: on POWER, big-endian, in three generations; and on Itanium, little-endian. */
import { u32 } from '../../bytes/scalars';
import { type ByteSource, sliceOf } from '../../bytes/source';
import { struct } from '../../bytes/struct';
import { closest, type Format, verdictOf } from '../format';
import { BIG_ENDIAN_32, parseDumpx } from './dumpx';
import { isKnownVersion } from './header';
import { parseItanium, recogniseItanium } from './itanium';
import { parseOldDump, recogniseOldDump } from './old-dump';

const versioned = struct('core_dumpx', { c_version: u32.at(4) });

function hasVersion(source: ByteSource): boolean {
  const { c_version } = versioned.readPart(sliceOf(source, 0, 8, BIG_ENDIAN_32));
  return isKnownVersion(c_version);
}

export const aix: Format = {
  name: 'aix',
  title: 'an AIX core',
  recognise: (source) =>
    closest(verdictOf([[hasVersion(source), 'its c_version is not known']], true), recogniseOldDump(source)),
  parse: (source, fileName) => (hasVersion(source) ? parseDumpx : parseOldDump)(source, fileName),
};

export const aixIa64: Format = {
  name: 'aix-ia64',
  title: 'an AIX core from Itanium',
  recognise: recogniseItanium,
  parse: parseItanium,
};
