/** What Hex selects and tints for a row. */

import type { Extent } from '../../../bytes/sorted';
import { typeName } from '../../../values/type-names';
import type { MemberBytes } from './layout';
import { extentOf, membersIn } from './layout';
import type { Visible } from './nodes';
import { objectOf, targetOf } from './rows';
import { shortTypeName } from './short-type';

export interface ValueBytes extends Extent {
  readonly name: string;
  readonly type?: string;
  /** Its own, and its neighbours in the structure that holds it. */
  readonly members: readonly MemberBytes[];
}

/** Of a large array, only the part around the selection is tinted. */
const TINTED_BEFORE = 512n;

/** A pointer that is not in memory itself stands for what it points at. */
export function bytesOf(row: Visible, followsPointer: boolean): ValueBytes | undefined {
  const shown = row.node.shown?.();
  if (!shown) return undefined;
  const own = followsPointer || !extentOf(objectOf(shown)) ? undefined : objectOf(shown);
  const { address, byteLength } = (!own && shown.view.string) || {};
  if (address !== undefined && byteLength)
    return { start: address, end: address + BigInt(byteLength), name: row.node.name, members: [] };
  const value = own ?? targetOf(shown.view);
  const extent = value && extentOf(value);
  if (!value || !extent) return undefined;

  // A member is shown among its neighbours, as a field is in Header.
  let whole = { value, extent, name: own ? row.node.name : `(*${row.node.name})` };
  let isRaw = false;
  for (let above = own && row.parent; above; above = above.parent) {
    const { role, name, shown: outer } = above.node;
    isRaw ||= role === 'raw';
    for (const [isTarget, each] of (outer ? [objectOf(outer()), targetOf(outer().view)] : []).entries()) {
      const around = each && extentOf(each);
      if (each && around && around.start <= whole.extent.start && around.end >= whole.extent.end)
        whole = { value: each, extent: around, name: isTarget ? `(*${name})` : name };
    }
  }
  const near = { start: extent.start - TINTED_BEFORE, end: whole.extent.end };
  const members = membersIn(whole.value, whole.name, near, isRaw).map((each) => ({
    ...each,
    name: each.name.replace(/^\(\*(\w+)\)\./, '$1->'),
  }));
  const path = members.find(({ start, name }) => start === extent.start && name.endsWith(row.node.name))?.name;
  const type = typeName(value.scope, value.type);
  return {
    ...extent,
    name: own ? (path ?? row.node.name) : `*${row.node.name}`,
    type: type === '?' ? undefined : shortTypeName(type),
    members,
  };
}
