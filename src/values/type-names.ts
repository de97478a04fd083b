/** A type as its language declares it, like `int (*)[4]`. */
import { unlessDamaged } from '../bytes/cursor';
import type { Type } from '../model/types';
import type { Scope } from './scope';
import { countOf } from './types';

/** Types can refer to themselves only where they are damaged. */
const MAX_STEPS = 200;

/** GDB's spellings of what GCC calls `long unsigned int` and so on. */
function baseName(name: string): string {
  return name.replace(
    /^(long long|long|short)( unsigned)? int$/,
    (_, size, sign) => `${sign ? 'unsigned ' : ''}${size}`,
  );
}

export function typeName(scope: Scope, given: Type): string {
  let steps = 0;
  function declared(type: Type, inner: string): string {
    const after = (text: string): string => (inner ? `${text} ${inner}` : text);
    if (steps++ > MAX_STEPS) return after('…');
    const grouped = /^([*&]|[\w:]+::\*)/.test(inner) ? `(${inner})` : inner;
    const isTagged = type.kind === 'record' || type.kind === 'enum';
    const keyword = type.kind === 'record' ? type.keyword : 'enum';
    if (type.name)
      return after(
        isTagged && type.language !== 'rust' && (type.language ?? scope.function?.language) === 'c'
          ? `${keyword} ${type.name}`
          : baseName(type.name),
      );
    switch (type.kind) {
      case 'pointer':
        return declared(
          type.target(),
          `${type.owner ? `${declared(type.owner(), '')}::` : ''}${type.mark}${/^\w/.test(inner) ? ' ' : ''}${inner}`,
        );
      case 'array': {
        const count = unlessDamaged(() => countOf(scope, type)) ?? '';
        return type.language === 'rust'
          ? after(`[${declared(type.element(), '')}; ${count}]`)
          : declared(type.element(), `${grouped}[${count}]`);
      }
      case 'function': {
        const parameters = [
          ...type.parameters().map((each) => declared(each, '')),
          ...(type.isVariadic ? ['...'] : []),
        ];
        return declared(type.returns(), `${grouped}(${parameters.join(', ') || 'void'})`);
      }
      case 'alias': {
        const [target, { qualifier }] = [type.target(), type];
        if (qualifier && target.kind === 'pointer' && !target.name) return declared(target, after(qualifier));
        const text = declared(target, inner);
        return !qualifier || (target.kind === 'array' && text.startsWith(`${qualifier} `))
          ? text
          : `${qualifier} ${text}`;
      }
      default:
        return after(isTagged ? `${keyword} {...}` : '?');
    }
  }
  return unlessDamaged(() => declared(given, '')) ?? '<damaged type>';
}
