export type Radix = 'hex' | 'octal';

export function hex(value: bigint | number): string {
  return value < 0 ? `-0x${(-value).toString(16)}` : `0x${value.toString(16)}`;
}

/** Written as C does: 0x1f, or 037. */
export function inRadix(value: bigint | number, radix: Radix): string {
  if (radix === 'hex') return hex(value);
  if (value < 0) return `-0${(-value).toString(8)}`;
  return value > 0 ? `0${value.toString(8)}` : '0';
}

export function hexBytes(bytes: Uint8Array, separator = ''): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(separator);
}

const SIZE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB', 'PB', 'EB'];

/** In powers of 1000, to two or three digits. */
export function byteSize(size: bigint | number): string {
  let amount = Number(size);
  let unit = 0;
  for (; amount >= 999.5 && unit < SIZE_UNITS.length - 1; unit++) amount /= 1000;
  return `${amount.toFixed(unit > 0 && amount < 9.95 ? 1 : 0)} ${SIZE_UNITS[unit]}`;
}

/** Memory comes in pages, and a whole number of them is given in powers of 1024. */
export function memorySize(size: bigint | number): string {
  let amount = Number(size) / 1024;
  if (amount === 0 || !Number.isInteger(amount)) return byteSize(size);
  let unit = 0;
  for (; amount >= 1024; unit++) amount /= 1024;
  return `${Number(amount.toFixed(amount < 9.95 ? 1 : 0))} ${'KMGTPE'[unit]}iB`;
}

/** Not `toLocaleString`, whose first call costs the command more time than reading a small core. */
export function withCommas(count: bigint | number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function counted(count: bigint | number, noun: string, plural = `${noun}s`): string {
  return `${withCommas(count)} ${Number(count) === 1 ? noun : plural}`;
}

/** Like `a, b and 3 more`. */
export function firstOf(names: readonly string[], most: number): string {
  return names.slice(0, most).join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');
}

export type Names = Readonly<Record<number, string>>;

/** Names the set bits, keyed by mask. Bits that have no name are kept, in hex. */
export function flagNames(value: bigint | number, names: Names): string {
  let rest = BigInt(value);
  const found: string[] = [];
  for (const [key, name] of Object.entries(names)) {
    const mask = BigInt(key);
    if ((rest & mask) !== mask) continue;
    found.push(name);
    rest &= ~mask;
  }
  if (rest !== 0n) found.push(hex(rest));
  return found.join(' ') || 'none';
}

/** Names the set bits, listed from bit 0 with `-` for a bit that means nothing. */
export function bitNames(value: bigint, names: string, firstBit = 0): string {
  return names
    .split(' ')
    .filter((name, index) => name !== '-' && (value >> BigInt(firstBit + index)) & 1n)
    .join(' ');
}

/** A table from a list of names whose numbers count up; `-` skips a number. */
export function numbered(first: number, names: string, prefix = ''): Names {
  const entries = names.split(/\s+/).map((name, index) => [first + index, name] as const);
  return Object.fromEntries(entries.filter(([, name]) => name !== '-').map(([key, name]) => [key, prefix + name]));
}

export function utcTime(seconds: bigint | number): string | undefined {
  const date = new Date(Number(seconds) * 1000);
  return Number.isNaN(date.getTime())
    ? undefined
    : date
        .toISOString()
        .replace('T', ' ')
        .replace(/\.\d+Z/, ' UTC');
}

/** Written as in C: 0x1f, 037 or 31. */
export function parseUnsigned(text: string): bigint | undefined {
  if (/^0[0-7]+$/.test(text)) return BigInt(`0o${text}`);
  return /^(0x[\da-f]+|0o[0-7]+|[1-9]\d*|0)$/i.test(text) ? BigInt(text) : undefined;
}
