/** What may be asked of a debuginfod server. Nothing else of a core can be put into a request. */

import { Refusal } from '../bytes/refusal';
import { partsOf, withoutDots } from '../bytes/trees/paths';

export interface Request {
  readonly buildId: string;
  readonly kind: 'executable' | 'debuginfo' | 'source';
  /** A source's, as a debug file from the server records it. */
  readonly path?: string;
}

export interface Want extends Request {
  /** Of its module, or of the source. It is never sent. */
  readonly name: string;
  /** A source's recorded sum. */
  readonly md5?: string;
}

export interface Failure {
  /** `cors` is for a server that does not let a page read it. It and the two before it mean that no answer began. */
  readonly kind: 'missing' | 'other' | 'unreachable' | 'stalled' | 'cors';
  /** A sentence with no full stop. */
  readonly reason: string;
}

/** Under the command, its server fetches for the page. It names the servers in a meta element, and answers on this route. */
export const [RELAY_META, RELAY_ROUTE] = ['coreloupe-debuginfod', 'debuginfod'];

const BUILD_ID = /^([\da-f]{2}){4,64}$/;
const MAX_PATH = 4096;

function escaped(part: string): string {
  const bytes = [...new TextEncoder().encode(part)].map((byte) => [byte, String.fromCharCode(byte)] as const);
  return bytes
    .map(([byte, letter]) => (/[\w.~-]/.test(letter) ? letter : `%${byte.toString(16).toUpperCase().padStart(2, '0')}`))
    .join('');
}

/** Nothing, for what is no such request. */
export function routeOf({ buildId, kind, path }: Request): string | undefined {
  if (typeof buildId !== 'string' || !BUILD_ID.test(buildId)) return undefined;
  if (kind === 'executable' || kind === 'debuginfo') return `buildid/${buildId}/${kind}`;
  if (kind !== 'source' || typeof path !== 'string' || !path.startsWith('/') || path.length > MAX_PATH)
    return undefined;
  // The server folds dots too, but a URL's `..` would climb out of the build id's folder.
  return `buildid/${buildId}/source/${withoutDots(partsOf(path)).map(escaped).join('/')}`;
}

/** The address that routes are added to. */
export function serverAt(text: string): string {
  const url = /^https?:\/\//i.test(text.trim()) && URL.canParse(text.trim()) ? new URL(text.trim()) : undefined;
  if (!url || url.search || url.hash)
    throw new Refusal("A debuginfod server's address begins with https:// or http://, and has no ? or #.");
  return url.href.replace(/(\/buildid)?\/*$/, '/');
}

/** With no password in it. */
export function serverName(server: string): string {
  return new URL(server).host;
}

export function fetchedName({ kind, name }: Want): string {
  return kind === 'debuginfo' && !name.endsWith('.dwz') ? `${name}.debug` : name;
}

export function titleOf({ kind, name }: Want): string {
  return kind === 'debuginfo' && !name.endsWith('.dwz') ? `the debug file of ${name}` : name;
}
