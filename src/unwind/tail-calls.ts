/** A function that ends by jumping to another leaves no frame, but the compiler's list of calls can show that it ran. */
import { attached } from '../bytes/lazy';
import { binariesFrom, binaryAt, type Core } from '../model/core';
import type { CallSite, Subprogram } from '../model/debug-info';

const MAX_SITES_TRIED = 2000;

function subprogramAt(core: Core, address: bigint): Subprogram | undefined {
  return binaryAt(core, address)?.debugInfo()?.subprogramAt(address);
}

export function entryAround(core: Core, address: bigint): bigint | undefined {
  const symbol = (): bigint | undefined => binaryAt(core, address)?.codeName(address)?.offset;
  const entry = subprogramAt(core, address)?.entry;
  const offset = entry === undefined ? symbol() : undefined;
  return offset === undefined ? entry : address - offset;
}

export function callReturningTo(core: Core, returnAddress: bigint): CallSite | undefined {
  return subprogramAt(core, returnAddress - 1n)?.callAt(returnAddress);
}

/** @param likely Is tried first, which spares reading all the symbols' names. */
export function targetOf(core: Core, site: CallSite, likely: bigint): bigint | undefined {
  const target = site.target();
  if (typeof target !== 'string') return target;
  if (binaryAt(core, likely)?.linkNamesAt(likely).includes(target)) return likely;
  for (const binary of binariesFrom(core, site.returnAddress)) {
    const address = binary.addressOf(target, true);
    if (address !== undefined) return address;
  }
  return undefined;
}

/** Each way from a call to a function, as its tail calls in order. Nothing, if one leads who knows where. */
function pathsTo(core: Core, first: CallSite, entry: bigint): CallSite[][] | undefined {
  const paths: CallSite[][] = [];
  let tried = 0;
  function follow(site: CallSite, path: CallSite[]): boolean {
    const target = tried++ < MAX_SITES_TRIED ? targetOf(core, site, entry) : undefined;
    if (target === entry) return paths.push(path) > 0;
    const subprogram = target === undefined ? undefined : subprogramAt(core, target);
    const next = subprogram?.tailCalls()?.filter((each) => !path.includes(each)) ?? [];
    return subprogram !== undefined && next.every((each) => follow(each, [...path, each]));
  }
  return follow(first, []) ? paths : undefined;
}

/**
 * The return addresses of the tail calls between a call and the function at `calleeAddress`, innermost first. Where
 * there are several ways, they are those that all begin and end with.
 */
export function tailCallsBetween(core: Core, returnAddress: bigint, calleeAddress: bigint): bigint[] {
  const site = callReturningTo(core, returnAddress);
  const entry = site && entryAround(core, calleeAddress);
  const [path = [], ...others] = (site && entry !== undefined && pathsTo(core, site, entry)) || [];
  const isShared = (at: number): boolean => others.every((other) => other.at(at) === path.at(at));
  const sharedFrom = (first: number, step: number): number => {
    let count = 0;
    while (count < path.length && isShared(first + count * step)) count++;
    return count;
  };
  const [outer, inner] = [sharedFrom(0, 1), sharedFrom(-1, -1)];
  const certain = path.filter((_, at) => at < outer || at >= path.length - inner);
  return certain.flatMap((each) => each.returnAddress ?? []).reverse();
}

const reentries = attached((_: Core) => new Map<bigint, boolean>());

/** If so, what its caller passed need not be what it was last entered with. */
export function mayTailCallItself(core: Core, entry: bigint): boolean {
  function search(): boolean {
    const reached = new Set([entry]);
    for (const address of reached)
      for (const site of subprogramAt(core, address)?.tailCalls() ?? []) {
        const target = targetOf(core, site, entry);
        // A function that is in no file at hand is another module's, which does not know this one.
        if (target === entry || site.target() === undefined || reached.size > MAX_SITES_TRIED) return true;
        if (target !== undefined) reached.add(target);
      }
    return false;
  }
  const known = reentries(core).get(entry) ?? search();
  reentries(core).set(entry, known);
  return known;
}
