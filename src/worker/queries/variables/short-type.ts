/** A type's name as people write it, since a row has little room. */

/** By custom, namespaces and modules are in lower case. */
const NAMESPACES = /(?<![\w:])(?:[a-z_][a-z_\d]*::|\(anonymous namespace\)::)+/g;
const DEFAULT_ARGUMENT =
  /, ?(?:(?:allocator|char_traits|default_delete|less|hash|equal_to)<|(?:Global|RandomState)(?=[,>]))/;

function withoutDefaults(name: string): string {
  const found = DEFAULT_ARGUMENT.exec(name);
  if (!found) return name;
  let end = found.index + found[0].length;
  for (let depth = Number(found[0].endsWith('<')); depth > 0 && end < name.length; end++)
    depth += Number(name[end] === '<') - Number(name[end] === '>');
  return withoutDefaults(name.slice(0, found.index) + name.slice(end));
}

const MAX_LENGTH = 4000;

export function shortTypeName(name: string): string {
  return withoutDefaults(name.slice(0, MAX_LENGTH).replace(NAMESPACES, ''))
    .replace(/, 18446744073709551615\w*>/g, '>')
    .replace(/ +(?=[>,])/g, '')
    .replace(/\bbasic_(string(?:_view)?)<char>/g, '$1');
}
