const STRING = /"(?:[^"\\]|\\.)*"/;
const ADDRESS_OF_STRING = /=0x[\da-f]+(?: <[\w.+]+>)? (?=")/;
const LONG_ADDRESS = /=0x[\da-f]{4,}([\da-f]{4})/;
const ABSENT = /=<[^<>]*>/;
const LEADING_THIS = /^(this=0x[\da-f]{8,}, |__closure=0x[\da-f]{8,}(, |$))/;
const PARTS = new RegExp([STRING, ADDRESS_OF_STRING, LONG_ADDRESS, ABSENT].map(({ source }) => source).join('|'), 'g');

/** One address, or one reason for a missing value, would take all the room that a row has. */
export function briefArguments(values: string): string {
  return values.replace(LEADING_THIS, '').replace(PARTS, (found, end?: string) => {
    if (found.startsWith('"')) return found;
    return end ? `=0x…${end}` : found.startsWith('=<') ? '=?' : '=';
  });
}
