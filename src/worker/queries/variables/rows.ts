/** How a node looks in the page. */
import { pointerTarget } from '../../../analysis/explain';
import { unlessDamaged } from '../../../bytes/cursor';
import type { Place } from '../../../bytes/field';
import { counted } from '../../../bytes/notation';
import type { Extent } from '../../../bytes/sorted';
import { codeSpaceName } from '../../../model/core';
import type { RegionKind } from '../../../model/region';
import { lineOf, type Manner } from '../../../values/describe';
import { withDynamicType } from '../../../values/dynamic-type';
import { typeName } from '../../../values/type-names';
import { unaliased } from '../../../values/types';
import type { Value } from '../../../values/value';
import type { View } from '../../../values/view';
import type { TreeRow } from '../tree';
import { extentOf } from './layout';
import type { Node } from './nodes';
import { shortTypeName } from './short-type';

export interface VariableRow extends Omit<TreeRow, 'offset' | 'size'> {
  readonly role: 'heading' | 'value' | 'watch' | 'range' | 'raw';
  /** Set for a variable whose name means an inner one here. */
  readonly isHidden?: boolean;
  /** Set for a local that is declared past the frame's line, and so may hold leftovers. */
  readonly isBelow?: boolean;
  /** A watch's index. */
  readonly watch?: number;
  /** It comes before `text`. Its `kind` is missing where the core knows no such memory. */
  readonly pointer?: Place & { readonly kind?: RegionKind };
  readonly text?: string;
  readonly look?: 'scalar' | 'string' | 'summary' | 'absent' | 'damaged';
  /** Only the selected row has its value at length. */
  readonly whole?: string;
  readonly type?: string;
  readonly shortType?: string;
  readonly register?: string;
  readonly bytes?: Extent;
}

const [LINE_LENGTH, WHOLE_LENGTH] = [120, 4000];

/** The bytes of the value itself. A reference stands for its object. */
export function objectOf({ value, view }: { readonly value: Value; readonly view: View }): Value {
  return (value.plain.kind === 'pointer' && view.actual) || value;
}

export function targetOf({ target }: View): Value | undefined {
  return target && unlessDamaged(() => withDynamicType(target()));
}

function pointerOf(value: Value, { scalar, text = '' }: View): VariableRow['pointer'] {
  const { core } = value.scope;
  const written = /^0x[\da-f]+/.exec(text)?.[0];
  if (!written || (scalar !== undefined && scalar !== written)) return undefined;
  const { plain } = value;
  if (plain.kind === 'pointer' && plain.owner) return undefined;
  const isCode = (plain.kind === 'pointer' ? unaliased(plain.target()) : plain).kind === 'function';
  const found = pointerTarget(core, BigInt(written));
  const position = found?.address ?? BigInt(written);
  return { space: isCode ? codeSpaceName(core) : 'memory', position, kind: isCode ? 'code' : found?.region.kind };
}

function registersOf({ source }: Value): string | undefined {
  return source && 'register' in source.source ? source.source.register.name : undefined;
}

function lookOf({ unavailable, string, scalar, text }: View): VariableRow['look'] {
  if (unavailable || text === '<masked>') return unavailable === 'damaged' ? 'damaged' : 'absent';
  return string ? 'string' : scalar === undefined ? 'summary' : 'scalar';
}

/** An open node's children say what its line would. */
function openView(view: View): View {
  const { text, length, string } = view;
  const count = length === undefined || string ? undefined : counted(length, 'element');
  return { ...view, brackets: undefined, text: [text, count].filter(Boolean).join(' ') };
}

export function valueCells(
  { shown, note }: Node,
  manner: Manner,
  isOpen: boolean,
  isSelected: boolean,
): Partial<VariableRow> {
  if (!shown) return note ? { text: note, look: 'damaged' } : {};
  const { value, view } = shown();
  const pointer = unlessDamaged(() => pointerOf(view.actual ?? value, view));
  const line = lineOf(value, isOpen ? openView(view) : view, manner, LINE_LENGTH);
  const look = lookOf(view);
  const type = typeName(value.scope, value.type);
  const rest = pointer ? line.replace(/^0x[\da-f]+ ?/, '') : line;
  return {
    text: view.unavailable ? rest.replace(/^<(.*)>$/, '$1') : rest,
    whole: isSelected ? lineOf(value, view, manner, WHOLE_LENGTH) : undefined,
    look: pointer && look === 'scalar' ? 'summary' : look,
    pointer,
    type: type === '?' ? undefined : type,
    shortType: type === '?' ? undefined : shortTypeName(type),
    register: unlessDamaged(() => registersOf(value)),
    bytes: extentOf(objectOf(shown())),
  };
}
