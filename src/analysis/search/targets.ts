import { hex, parseUnsigned } from '../../bytes/notation';
import { Refusal } from '../../bytes/refusal';
import type { SearchQuery } from '../../model/search';
import type { Scope } from '../../values/scope';
import { destinationsOf } from '../go-to/destinations';

function addressOf(text: string, scope: () => Scope): string {
  if (parseUnsigned(text.trim()) !== undefined) return text;
  const [{ place }] = destinationsOf(text, scope());
  const address = place.space === 'file' ? scope().core.memory.addressOf(Number(place.position)) : place.position;
  if (address === undefined)
    throw new Refusal(`The byte at offset ${hex(place.position)} had no address in the process.`);
  return hex(address);
}

/** A pointer search may name its ends as Go to does. This gives them as numbers, for a thread that has no core. */
export function withAddresses(query: SearchQuery, scope: () => Scope): SearchQuery {
  if (query.kind !== 'pointer' || query.text === '') return query;
  const ends = query.text.split(/(?<!\.)\.\.(?![./\\])/);
  return { ...query, text: ends.map((end) => addressOf(end, scope)).join('..') };
}
