/** Names like `std::map<int, std::string>::iterator`, as compilers and people write them. */

/** At the `::` that are not inside brackets. */
export function nameParts(name: string): string[] {
  const parts: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: mark, index } of name.matchAll(/::|->|[<>()[\]]/g)) {
    if (mark.length === 1) depth += '<(['.includes(mark) ? 1 : -1;
    else if (mark === '::' && depth === 0) {
      parts.push(name.slice(start, index));
      start = index + 2;
    }
  }
  return [...parts, name.slice(start)];
}

/** `Order::total` for `Order::total(int) const`. */
export function withoutParameters(name: string): string {
  const end = /\)(?: const| volatile| &&?)*$/.exec(name)?.index ?? -1;
  for (let [at, depth] = [end, 0]; at > 0; at--) {
    depth += Number(name[at] === ')') - Number(name[at] === '(');
    if (depth === 0) return name.endsWith('operator', at) ? name : name.slice(0, at);
  }
  return name;
}

const SPELLINGS: readonly [RegExp, string][] = [
  [/\(anonymous namespace\)::|\b__(cxx11|1|ndk1)::/g, ''],
  [/\b(long long|long|short) unsigned int\b/g, 'unsigned $1'],
  [/\b(long|short) int\b/g, '$1'],
  [/\bconst ([\w:]+(?: \w+)*)(?=\s*[*&,>])/g, '$1 const'],
  [/(?<=[<, ]\d+)[uUlL]+\b|\s+/g, ''],
];

/** Equal for the ways in which GCC, clang and a demangler spell one name. */
export function canonicalName(name: string): string {
  return SPELLINGS.reduce((text, [pattern, replacement]) => text.replace(pattern, replacement), name);
}
