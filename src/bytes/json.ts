/** Reads JSON that came from outside, and so can have any shape. */
import type { ByteSource } from './source';

const MAX_SIZE = 1 << 24;

export function jsonIn(source: ByteSource | undefined): unknown {
  const bytes = source && source.size <= MAX_SIZE ? source.read(0, source.size) : undefined;
  try {
    return bytes && JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return undefined;
  }
}

export function valueAt(object: unknown, key: string): unknown {
  return typeof object === 'object' && object !== null ? Reflect.get(object, key) : undefined;
}

export function textAt(object: unknown, key: string): string | undefined {
  const value = valueAt(object, key);
  return typeof value === 'string' ? value : undefined;
}

export function listAt(object: unknown, key: string): unknown[] {
  const value = valueAt(object, key);
  return Array.isArray(value) ? value : [];
}
