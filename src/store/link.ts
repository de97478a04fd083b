/** What the address bar's fragment holds. A later version must still read what this one wrote. */
import type { Range, Space } from '../bytes/field';
import { hex, parseUnsigned } from '../bytes/notation';
import type { Bookmark } from '../model/bookmark';
import { type Arrangement, CODE_TABS, FRAME_TABS, TABLE_TABS, VIEWS } from './views';

const VERSION = 1;
const SPACES: readonly Space[] = ['file', 'memory', 'instructions'];

export interface Link extends Partial<Arrangement> {
  /** Addresses of the core, and of its binaries and sources, relative to the page. */
  readonly core?: string;
  readonly exe: readonly string[];
  /** Of the core that the rest is about. */
  readonly fingerprint?: string;
  readonly name?: string;
  readonly thread?: number;
  readonly frame?: number;
  readonly section?: string;
  readonly field?: string;
  readonly at?: Range;
  readonly bookmarks: readonly Bookmark[];
  readonly isNewer?: boolean;
}

/** Like `memory:0x7ffe10:8`. */
export function rangeText({ space, start, end }: Range): string {
  return `${space}:${hex(start)}:${end - start}`;
}

export function readRange(text: string): Range | undefined {
  const [name, position = '', count = '1'] = text.split(':');
  const [space, start, length] = [SPACES.find((each) => each === name), parseUnsigned(position), parseUnsigned(count)];
  return space && start !== undefined && length ? { space, start, end: start + length } : undefined;
}

/** Brackets and a last full stop are escaped too, since mail and chat programs end a link at them. */
function escaped(text: string): string {
  return encodeURIComponent(text.replace(/\p{Surrogate}/gu, '\ufffd'))
    .replace(/[!'()*~]|\.$/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`)
    .replace(/%2F|%3A/g, decodeURIComponent);
}

/** Not `URLSearchParams`, which takes the signs in `libstdc++.so` for spaces. */
function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

const slug = (name: string): string => name.toLowerCase().replaceAll(' ', '-');

export function writeLink({
  core,
  exe,
  fingerprint,
  name,
  view,
  table,
  codeTab,
  frameTab,
  thread,
  frame,
  section,
  field,
  at,
  bookmarks,
}: Link): string {
  const pairs = [
    ...Object.entries({ v: VERSION, core }),
    ...exe.map((path) => ['exe', path]),
    ...Object.entries({
      name: core ? undefined : name,
      id: fingerprint,
      view: view && slug(view),
      table: table && slug(table),
      code: codeTab && slug(codeTab),
      data: frameTab && slug(frameTab),
      thread,
      frame,
      section,
      field,
      at: at && rangeText(at),
    }),
    ...bookmarks.map((bookmark) => ['mark', `${rangeText(bookmark)}:${bookmark.note}`]),
  ];
  return `#${pairs.flatMap(([key, value]) => (value === undefined ? [] : `${key}=${escaped(String(value))}`)).join('&')}`;
}

/** A part that is damaged or unknown is left out, and costs no other. */
export function readLink(fragment: string): Link | undefined {
  const pairs = [...fragment.matchAll(/[#&](?:amp;)?(\w+)=([^&]*)/g)];
  const all = (key: string): string[] =>
    pairs.flatMap(([, name, value = '']) => (name === key && value ? unescaped(value) : []));
  const matching = (key: string, pattern: RegExp): string | undefined => all(key).find((value) => pattern.test(value));
  const count = (key: string): number | undefined =>
    matching(key, /^\d{1,9}$/) === undefined ? undefined : Number(matching(key, /^\d{1,9}$/));
  const named = <Name extends string>(key: string, names: readonly Name[]): Name | undefined =>
    names.find((name) => slug(name) === slug(all(key)[0] ?? ''));
  const treeKey = /^\d{1,9}(\.\d{1,9}){0,32}$/;
  if (!['v', 'core', 'view', 'section', 'field', 'at'].some((key) => all(key).length > 0)) return undefined;
  return {
    core: all('core')[0],
    exe: all('exe'),
    fingerprint: all('id')[0],
    name: all('name')[0],
    view: named('view', VIEWS),
    table: named('table', TABLE_TABS),
    codeTab: named('code', CODE_TABS),
    frameTab: named('data', FRAME_TABS),
    thread: count('thread'),
    frame: count('frame'),
    section: matching('section', treeKey),
    field: matching('field', treeKey),
    at: readRange(all('at')[0] ?? ''),
    bookmarks: all('mark').flatMap((text) => {
      const range = readRange(text);
      return range ? { ...range, note: text.split(':').slice(3).join(':') } : [];
    }),
    isNewer: (count('v') ?? VERSION) > VERSION,
  };
}
