/** Numbers, characters, enums and pointers, as GDB writes them. */
import { unlessDamaged } from '../bytes/cursor';
import { hex } from '../bytes/notation';
import { binaryAt, type Core, moduleAt } from '../model/core';
import type { BaseType, EnumType, PointerType } from '../model/types';
import { characterSize, escaped, textFrom } from './strings';
import { plainType, unaliased } from './types';
import { asUnavailable, type Value } from './value';
import type { View } from './view';

function characterText(code: bigint, size: number): string {
  const unit = Number(BigInt.asUintN(size * 8, code));
  if (size === 1 ? unit > 0x7f : unit > 0x10ffff) return size === 1 ? `'\\${unit.toString(8)}'` : '';
  return `'${unit === 0x5c ? '\\\\' : escaped(String.fromCodePoint(unit), "'")}'`;
}

export function baseView(value: Value, type: BaseType): View {
  const { encoding, size = 0, name } = type;
  if (encoding === 'float') {
    const { text } = value.float();
    return { scalar: text, text };
  }
  if (encoding === 'complex') {
    const part: BaseType = { kind: 'base', encoding: 'float', size: size / 2, name: name?.replace(/_?complex /i, '') };
    const [real, imaginary] = [value.as(part), value.as(part, size / 2)];
    const children = () => [
      { name: 'real', value: real },
      { name: 'imaginary', value: imaginary },
    ];
    return { text: `${real.float().text} + ${imaginary.float().text}i`, children };
  }
  // Rust's unit type.
  if (size === 0) return { text: '()' };
  if (encoding === 'other') return { text: `<bits ${hex(value.bits())}>` };
  const number = value.integer();
  const scalar = String(number);
  if (encoding === 'boolean') return { scalar, text: ['false', 'true'][Number(number)] ?? scalar };
  return { scalar, text: type.isCharacter ? `${scalar} ${characterText(number, size)}`.trim() : scalar };
}

export function enumView(value: Value, type: EnumType): View {
  const [number, all] = [value.integer(), type.enumerators()];
  const scalar = String(number);
  const named = (name: string): string =>
    type.isScoped && type.name && type.language !== 'rust' ? `${type.name}::${name}` : name;
  const exact = all.find((each) => each.value === number);
  if (exact) return { scalar, text: named(exact.name) };
  const flags = all.filter((each) => each.value > 0n && (each.value & (each.value - 1n)) === 0n);
  const known = flags.reduce((mask, each) => mask | each.value, 0n);
  // 0, 1, 2, 3 is a count, where 1, 2, 4, 7 are flags and a mask of them.
  const isCount = all.length > 3 && all.every((each, at) => each.value - BigInt(at) === all[0]?.value);
  const areFlags = !isCount && all.every((each) => each.value >= 0n && (each.value & ~known) === 0n);
  const set = flags.filter(
    (each, at) => each.value & number && flags.findIndex((other) => other.value === each.value) === at,
  );
  if (!areFlags || number <= 0n || set.length === 0) return { scalar, text: scalar };
  const rest = number & ~known ? [`unknown: ${hex(number & ~known)}`] : [];
  return { scalar, text: `(${[...set.map(({ name }) => named(name)), ...rest].join(' | ')})` };
}

/** Like `<main+20>`. */
export function symbolNote(core: Core, address: bigint): string {
  const binary = binaryAt(core, moduleAt(core.modules, address)?.start ?? address);
  const symbol = binary?.isCode(address) ? binary.codeName(address) : binary?.dataName(address);
  return symbol ? ` <${symbol.name}${symbol.offset ? `+${symbol.offset}` : ''}>` : '';
}

function memberPointerView(value: Value, type: PointerType): View {
  const { core } = value.scope;
  const word = value.as({ kind: 'base', encoding: 'signed', size: core.abi.wordSize });
  const [offset, owner] = [word.integer(), type.owner && unaliased(type.owner())];
  const scalar = hex(word.bits());
  if (unaliased(type.target()).kind === 'function')
    return { scalar, text: `${scalar}${symbolNote(core, word.bits())}` };
  const member =
    owner?.kind === 'record' && owner.members().find((each) => each.name && each.offset === Number(offset));
  return { scalar, text: offset === -1n ? 'NULL' : member ? `&${owner?.name}::${member.name}` : scalar };
}

export function pointerView(value: Value, type: PointerType, mayBeString = true): View {
  if (type.owner) return memberPointerView(value, type);
  const source = value.source?.source;
  const isSynthetic = source !== undefined && 'pointee' in source;
  const address = isSynthetic ? undefined : value.bits();
  const scalar = address === undefined ? undefined : hex(address);
  const text = address === undefined ? '<synthetic pointer>' : `${scalar}${symbolNote(value.scope.core, address)}`;
  const { kind } = unaliased(type.target());
  function followed(): Value {
    // To follow a pointer is to ask for its type's definition, wherever that is.
    plainType({ ...value.scope, isThorough: true }, type.target());
    return value.target();
  }
  const target = address === 0n || kind === 'void' || kind === 'function' ? undefined : followed;
  const view = { scalar, text, target, unavailable: isSynthetic ? ('optimized-out' as const) : undefined };
  if (!target || !mayBeString || unlessDamaged(() => characterSize(type.target())) === undefined) return view;
  try {
    return { ...view, string: textFrom(target()) };
  } catch (error) {
    return {
      ...view,
      text: `${text} <${asUnavailable(error).reason === 'not-in-core' ? 'not in the core' : 'optimized out'}>`,
    };
  }
}
