import { expect, test } from 'vitest';
import { jsonChunks, listOf } from './json';

test('long items come few at a time', () => {
  const chunks = [...jsonChunks({ list: listOf(Array(600).fill('x'.repeat(5000)), String) })];
  expect(Math.max(...chunks.map(({ length }) => length))).toBeLessThan(100_000);
});

test('lists that are written in pieces give the text of JSON.stringify', () => {
  const numbers = Array.from({ length: 20_000 }, (_, index) => index);
  const tree = (list) => ({
    none: undefined,
    empty: list([], String),
    mixed: list([0, 1, 2, 3], (n) => (n % 3 ? { inner: list([n], (m) => ({ m: [m] })) } : { text: 'a\nb' })),
    deep: { long: list(numbers, (n) => ({ n })), plain: [{ list: list([1], String) }] },
  });
  const chunks = [...jsonChunks(tree(listOf))];
  const plain = tree((items, toJson) => items.map(toJson));
  expect(chunks.join('')).toBe(`${JSON.stringify(plain, undefined, 2)}\n`);
  expect(Math.max(...chunks.map(({ length }) => length))).toBeLessThan(100_000);
});
