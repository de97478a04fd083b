import { expect, test } from 'vitest';
import { readSettings, writeSettings } from './settings';

const DEFAULTS = { theme: 'system', radix: 'auto', groupSize: 'auto', rowWidth: 'fit', layouts: {} };

/** As version 1 stored it. This text must open whole for ever. */
const VERSION_1 =
  '{"version":1,"theme":"light","radix":"octal","groupSize":2,"rowWidth":32,"layouts":{"memory":{"hex":70.5,"tables":29.5}}}';

test('version 1 opens whole, and is written back the same', () => {
  const settings = readSettings(VERSION_1);
  expect(settings).toEqual({
    theme: 'light',
    radix: 'octal',
    groupSize: 2,
    rowWidth: 32,
    layouts: { memory: { hex: 70.5, tables: 29.5 } },
  });
  expect(writeSettings(settings)).toBe(VERSION_1);
});

test.each([null, '', '{"theme', 'null', '[]', '7'])('%j gives the defaults', (text) => {
  expect(readSettings(text)).toEqual(DEFAULTS);
});

test('a damaged setting costs no other', () => {
  const text = '{"version":1,"theme":"dark","groupSize":3,"layouts":{"a":{"x":"wide"},"b":{"x":40,"y":60}}}';
  expect(readSettings(text)).toEqual({ ...DEFAULTS, theme: 'dark', layouts: { b: { x: 40, y: 60 } } });
});
