/** The values of a frame's variables, and of those that belong to no frame. */
import { binariesFrom, binaryAt, programOf } from '../model/core';
import type { Variable } from '../model/debug-info';
import { definitionsOf } from './lookup';
import type { Scope } from './scope';
import { unaliased } from './types';
import { Value } from './value';

/** The arguments and then the locals, but an argument that a local hides comes after that one. */
export function variablesIn({ function: own }: Scope): Variable[] {
  const all = own?.variables() ?? [];
  const locals = new Set(all.flatMap(({ name, kind }) => (kind === 'local' ? name : [])));
  const isHidden = ({ name, kind }: Variable): boolean => kind === 'argument' && locals.has(name);
  return [...all.filter((each) => !isHidden(each)), ...all.filter(isHidden)];
}

/** The program comes first: it has its own copy of a library's variable that it uses, and the library uses that too. */
function bySymbol(scope: Scope, variable: Variable): Value | undefined {
  const name = variable.linkName();
  const binaries = binariesFrom(scope.core).slice(0, variable.isDeclaration ? undefined : 1);
  for (const binary of name ? binaries : []) {
    const address = binary.addressOf(name ?? '', false);
    if (address !== undefined) return Value.from(scope, variable.type(), { address });
  }
  return undefined;
}

/** GCC says nothing of where a thread-local is on some CPUs, such as AArch64, but its symbol does. */
function byThreadLocalSymbol(scope: Scope, variable: Variable): Value | undefined {
  const [linkName, { placeless }] = [variable.linkName(), variable];
  const own = placeless && binaryAt(scope.core, placeless.code);
  for (const binary of placeless && own ? [own, ...(linkName ? binariesFrom(scope.core) : [])] : []) {
    const offset = binary.threadLocals()?.offsetOf(linkName ?? placeless?.symbol() ?? '', linkName !== undefined);
    if (offset === undefined) continue;
    return Value.orMissing(scope, variable.type(), () =>
      Value.from(scope, variable.type(), { address: scope.machine.threadLocals(binary.code.start) + offset }),
    );
  }
  return undefined;
}

/** A declaration, such as a static member's, leads to its definition or else to its symbol. */
export function valueOfVariable(scope: Scope, variable: Variable): Value {
  if (variable.kind !== 'global') return Value.of(scope, variable);
  // A symbol gives the place, but only the definition has the length of `extern int table[]`.
  const type = unaliased(variable.type());
  const effort = type.kind === 'array' && type.count === undefined ? 'full' : undefined;
  for (const found of variable.isDeclaration ? definitionsOf(scope, variable.name, effort) : []) {
    const isSame = found.kind === 'variable' && found.variable.linkName() === variable.linkName();
    if (isSame && !found.variable.isDeclaration) return valueOfVariable(scope, found.variable);
  }
  const threadLocal = byThreadLocalSymbol(scope, variable);
  if (threadLocal) return threadLocal;
  const own = Value.of(scope, variable);
  const program = programOf(scope.core);
  const isLibrarys = own.address !== undefined && program?.dataName(own.address) === undefined;
  return (variable.isDeclaration || isLibrarys ? bySymbol(scope, variable) : undefined) ?? own;
}
