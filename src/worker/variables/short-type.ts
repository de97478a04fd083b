/** A type's name as people write it, since a row has little room. */

const LIBRARY_PATH = /(?<![\w:])(?:std|alloc|core)::(?:[a-z_][a-z_\d]*::)*/g;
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
  return withoutDefaults(name.slice(0, MAX_LENGTH).replace(LIBRARY_PATH, ''))
    .replace(/ +(?=[>,])/g, '')
    .replace(/\bbasic_(string(?:_view)?)<char>/g, '$1');
}
