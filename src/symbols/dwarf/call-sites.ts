/** A function's calls, and what it passed in them: DWARF 5, section 3.4, and GNU's earlier form. */
import { Cursor, unlessDamaged } from '../../bytes/cursor';
import { lazy } from '../../bytes/lazy';
import type { CallSite, Machine, PassedValue, Subprogram } from '../../model/debug-info';
import { AT, TAG } from './constants';
import { type Die, dieAt } from './die';
import { numberIn, piecesOf, registerIn, type Setting } from './locations';
import { walk } from './scopes';

const LISTS_TAIL_CALLS = [AT.call_all_calls, AT.call_all_tail_calls, AT.GNU_all_call_sites, AT.GNU_all_tail_call_sites];

/** Of a function in several parts, the first that is listed. */
export function entryOf(die: Die, { bias }: Pick<Setting, 'bias'>): bigint | undefined {
  const start = die.ranges()[0]?.start;
  return start === undefined ? undefined : BigInt(start) + bias;
}

function computed(die: Die, attributes: readonly [number, number], setting: Setting): (caller: Machine) => bigint {
  const attribute = die.entry.has(attributes[0]) ? attributes[0] : attributes[1];
  return (caller) => numberIn(piecesOf(die, attribute, setting, caller));
}

function passedValue(die: Die, setting: Setting): PassedValue | [] {
  const place = die.block(AT.location);
  const key = place
    ? registerIn(new Cursor(place, die.unit.file.littleEndian))
    : (die.reference(AT.call_parameter) ?? die.reference(AT.abstract_origin))?.id;
  if (key === undefined) return [];
  return {
    key,
    value: computed(die, [AT.call_value, AT.GNU_call_site_value], setting),
    pointee: computed(die, [AT.call_data_value, AT.GNU_call_site_data_value], setting),
  };
}

function callSite(die: Die, setting: Setting): CallSite {
  const returnsTo = die.address(AT.call_return_pc) ?? die.address(AT.low_pc);
  return {
    returnAddress: returnsTo === undefined ? undefined : BigInt(returnsTo) + setting.bias,
    isTail: die.flag(AT.call_tail_call) || die.flag(AT.GNU_tail_call),
    target: lazy(() =>
      unlessDamaged(() => {
        const called = die.reference(AT.call_origin) ?? die.reference(AT.abstract_origin);
        return called && (entryOf(called, setting) ?? called.linkName ?? called.name);
      }),
    ),
    computedTarget: computed(die, [AT.call_target, AT.GNU_call_site_target], setting),
    passed: lazy(() => die.children().flatMap((child) => passedValue(child, setting))),
  };
}

export function subprogramOf(die: Die, setting: Setting): Subprogram | undefined {
  const entry = entryOf(die, setting);
  const sites = lazy(() => {
    const found: CallSite[] = [];
    unlessDamaged(() =>
      walk(die.unit, die.position, ({ tag }, position) => {
        if (tag === TAG.call_site || tag === TAG.GNU_call_site)
          found.push(callSite(dieAt(die.unit, position), setting));
      }),
    );
    return found;
  });
  if (entry === undefined) return undefined;
  return {
    entry,
    callAt: (address) => sites().find(({ returnAddress }) => returnAddress === address),
    tailCalls: lazy(() =>
      LISTS_TAIL_CALLS.some((flag) => die.flag(flag)) ? sites().filter(({ isTail }) => isTail) : undefined,
    ),
  };
}
