import type { Value } from '../../value';
import { indexed, listed } from '../../view';
import { field, findField, typeArgument, unknownLayout } from '../layout';
import type { Printer } from '../printer';
import { std } from './names';

const LEAF = new RegExp(`${std('_Head_base|__tuple_leaf').source}(\\d+)`);
const MAX_BASES = 1024;

/** Each lies in a base class whose name has its index. An empty one may be that class's own base. */
export function tupleElements(tuple: Value): Value[] {
  const [elements, bases] = [new Map<number, Value>(), [findField(tuple, '__base_') ?? tuple]];
  for (const base of bases) {
    const { plain } = base;
    if (plain.kind !== 'record' || plain.isDeclaration || bases.length > MAX_BASES) unknownLayout();
    const [index, members] = [LEAF.exec(plain.name ?? '')?.[1], plain.members()];
    const own = members.find((each) => each.name);
    if (index) elements.set(Number(index), own ? base.part(own) : base.as(typeArgument(base, 1)));
    else bases.push(...members.flatMap((each) => (each.isBase ? base.part(each) : [])));
  }
  return Array.from({ length: elements.size }, (_, index) => elements.get(index) ?? unknownLayout());
}

const tuple: Printer = {
  name: std('tuple'),
  view(value) {
    const elements = tupleElements(value);
    const view = indexed(BigInt(elements.length), (index) => elements[Number(index)] ?? unknownLayout());
    return { ...view, brackets: '()' };
  },
};

const pair: Printer = {
  name: std('pair'),
  view: (value) =>
    listed(
      '{}',
      ['first', 'second'].map((name) => ({ name, value: field(value, name) })),
    ),
};

export const TUPLES = [tuple, pair];
