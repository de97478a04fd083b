/** The variables of one frame, and the globals, that a register or an address holds at some point. */
import { unlessDamaged } from '../../bytes/cursor';
import { binariesFrom, binaryAt } from '../../model/core';
import { type Machine, type Piece, Unavailable, type Variable } from '../../model/debug-info';
import type { Scope } from '../../values/scope';
import { Value } from '../../values/value';
import { variablesIn } from '../../values/variables';
import { type Path, scalarIn } from './paths';
import { frameRegisterAt, type Point } from './point';

/** A register, or an address. */
export type Spot = string | bigint;

/** Where names come from. */
export interface Naming {
  readonly scope: Scope;
  /** Variables to see through, to where their values came from. */
  readonly ignored: ReadonlySet<Variable>;
  /** That of the frame which called this one's function. It may still know an argument that is lost here. */
  outer(): Naming | undefined;
}

function machineAt({ core, machine }: Scope, point: Point): Machine {
  return {
    ...machine,
    address: point.address,
    register(number) {
      const name = core.cpu.frames?.numbered?.[number] ?? '';
      return {
        name,
        size: core.abi.wordSize,
        get bits() {
          const bits = point.known.get(name) ?? frameRegisterAt(point, name);
          if (bits === undefined) throw new Unavailable('optimized-out');
          return bits;
        },
      };
    },
  };
}

function offsetIn(pieces: readonly Piece[], size: bigint, spot: Spot): bigint | undefined {
  let start = 0n;
  for (const { source, bits } of pieces) {
    const length = bits === undefined ? size : BigInt(bits >> 3);
    if ('register' in source && source.register.name === spot) return start;
    const into = 'address' in source && typeof spot === 'bigint' ? spot - source.address : -1n;
    if (into >= 0n && into < length) return start + into;
    start += length;
  }
  return undefined;
}

/** A variable that an inner one hides cannot be named, and the compiler's own mean nothing to the reader. */
function nameable({ scope, ignored }: Naming): Variable[] {
  const all = variablesIn(scope);
  return all.filter(
    (each) => !ignored.has(each) && !each.name.startsWith('__') && all.find(({ name }) => name === each.name) === each,
  );
}

export interface Holder {
  readonly path: Path;
  readonly offset: bigint;
}

/** Only the frame's own unit is read: code that uses a global has its declaration. */
function globalAt({ scope }: Naming, address: bigint): Holder[] {
  const { core, machine } = scope;
  const symbol = binariesFrom(core)
    .map((binary) => binary.dataName(address))
    .find(Boolean);
  const name = symbol?.name.replace(/[.@].*/, '');
  if (!symbol || !name || machine.address === undefined || variablesIn(scope).some((each) => each.name === name))
    return [];
  for (const found of binaryAt(core, machine.address)?.debugInfo()?.definitionsNear(name, machine.address) ?? []) {
    if (found.kind !== 'variable') continue;
    const [root, start] = [found.variable, address - symbol.offset];
    if (root.isDeclaration || root.linkName() || Value.of(scope, root).address === start)
      return [
        {
          path: { root, text: name, value: Value.from(scope, root.type(), { address: start }) },
          offset: symbol.offset,
        },
      ];
  }
  return [];
}

/** Whole variables. Their values are those at the crash. */
export function holdersOf(naming: Naming, point: Point, spot: Spot): Holder[] {
  const { scope } = naming;
  const isOwnFrame = point.activation.depth === scope.frame?.depth;
  if (!isOwnFrame && typeof spot === 'string') return [];
  const machine = isOwnFrame ? machineAt(scope, point) : scope.machine;
  const own = nameable(naming).flatMap((root) => {
    const value = Value.of(scope, root);
    const offset = unlessDamaged(() =>
      offsetIn(root.locate(machine), typeof spot === 'string' ? 0n : value.size, spot),
    );
    return offset === undefined ? [] : { path: { root, text: root.name, value }, offset };
  });
  return own.length > 0 || typeof spot === 'string' ? own : globalAt(naming, spot);
}

export function scalarsAt(naming: Naming, point: Point, spot: Spot): Path[] {
  return holdersOf(naming, point, spot).flatMap(
    ({ path, offset }) => unlessDamaged(() => scalarIn(path, offset)) ?? [],
  );
}
