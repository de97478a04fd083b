import fc from 'fast-check';
import { expect, test } from 'vitest';
import { memorySource } from '../bytes/source';
import { sampleBytes } from '../testing/cores';
import { fingerprintOf } from '../worker/queries/fingerprint';
import { mergedBookmarks, readBookmarks, writeBookmarks } from './bookmarks';
import { readLink, writeLink } from './link';

const bookmark = { space: 'file', start: 16n, end: 20n, note: 'a: b&c (é)' };

test('a link of version 1 is read whole', () => {
  const fragment =
    '#v=1&core=dumps/a.core&exe=lib/libstdc++.so.6&exe=my%20app&id=ab12&thread=2&frame=3&section=1.0&field=4&at=memory:0xffffffffff600000:8&mark=file:0x10:4:a:%20b%26c%20%28%C3%A9%29';
  expect(readLink(fragment)).toEqual({
    core: 'dumps/a.core',
    exe: ['lib/libstdc++.so.6', 'my app'],
    fingerprint: 'ab12',
    thread: 2,
    frame: 3,
    section: '1.0',
    field: '4',
    at: { space: 'memory', start: 0xffffffffff600000n, end: 0xffffffffff600008n },
    bookmarks: [bookmark],
    isNewer: false,
  });
});

test('bookmarks that version 1 stored are read whole, and a damaged one costs no other', () => {
  expect(
    readBookmarks('{"version":1,"bookmarks":[{"at":"nowhere"},null,{"at":"file:0x10:4","note":"a: b&c (é)"}]}'),
  ).toEqual([bookmark]);
  expect([readBookmarks('{'), readBookmarks(null)]).toEqual([[], []]);
});

test('a core’s fingerprint is the CRC-32 of its two ends and its size', async () => {
  const { crc32 } = await import('node:zlib');
  const bytes = sampleBytes('shopd');
  const sums = [bytes.subarray(0, 16_384), bytes.subarray(-16_384)].map((end) =>
    crc32(end).toString(16).padStart(8, '0'),
  );
  expect(fingerprintOf({ source: memorySource(bytes) })).toBe(sums.join('') + bytes.length.toString(16));
});

test('any note and any path survive a link and storage', () => {
  const text = fc.string({ unit: 'grapheme', minLength: 1 });
  fc.assert(
    fc.property(text, text, (note, core) => {
      const bookmarks = [{ ...bookmark, note }];
      const fragment = new URL(writeLink({ core, exe: [], bookmarks }), 'http://localhost/').hash;
      expect(readLink(fragment)).toMatchObject({ core, bookmarks });
      expect(readBookmarks(writeBookmarks(bookmarks))).toEqual(bookmarks);
    }),
    { seed: 1 },
  );
});

test('a damaged part of a link is left out, a later version is noted, and other fragments are no links', () => {
  expect(readLink('#v=2&thread=-1&frame=1&at=memory:zz&section=..&core=100%&new=1')).toEqual({
    core: '100%',
    frame: 1,
    exe: [],
    bookmarks: [],
    isNewer: true,
  });
  expect(readLink('#top')).toBeUndefined();
});

test('a colleague’s bookmarks join one’s own, once', () => {
  const theirs = { ...bookmark, note: 'theirs' };
  expect(mergedBookmarks([bookmark], [bookmark, theirs, theirs])).toEqual([bookmark, theirs]);
});

test('a link names the view and the open tabs, and a name that is unknown is left out', () => {
  const arrangement = { view: 'Crash', table: 'Memory map', codeTab: 'Disassembly', frameTab: 'Stack' } as const;
  const fragment = '#v=1&view=crash&table=memory-map&code=disassembly&data=stack';
  expect(writeLink({ ...arrangement, exe: [], bookmarks: [] })).toBe(fragment);
  expect(readLink(fragment)).toMatchObject(arrangement);
  expect(readLink('#view=File&table=later')).toEqual({ view: 'File', exe: [], bookmarks: [], isNewer: false });
});
