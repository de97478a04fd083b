/** Function names as a person would say them. */

const NOISE = /\(anonymous namespace\)::|\b__(?:cxx11|1|ndk1)::|\[abi:\w+\]| \[clone [^\]]*\]/g;
const OPERATOR = /\boperator(?: ?(?:\(\)|\[\]|<=>|<<=?|>>=?|->\*?|[<>]=?)| [^(<]+)/;
const TOKENS = new RegExp(`${OPERATOR.source}|->|(?:::)?<(?!impl |lambda)|[<>()]|[^<>()o:-]+|.`, 'gs');
const QUALIFIERS = /\)(?: const| volatile| &&?)+(?=::|$)/g;
const RETURN_TYPE = /^(?:[\w:*&]*(?<!\boperator) )+(?=[\w~])/;

/** A bracket that begins a part of a name belongs to it, as in Rust's `<T as Trait>::f` and GCC's `main()::<lambda()>`. */
function isArgumentList(before: string, bracket: string): boolean {
  return bracket === '::<' || !/(^|::|[<&])$/.test(before) || /operator\W+$/.test(before);
}

/** `std::__invoke_impl` for `double std::__invoke_impl<double, F>(F&&)`: no return type, template arguments or parameters. */
export function shortName(name: string): string {
  // Go's receivers, Objective-C's selectors and what stands for a frame without a name have brackets of their own.
  if (/^[-+]\[|^[\w./%-]+\.\(|^<[\w ]+>$/.test(name)) return name;
  let [short, depth] = ['', 0];
  for (const [token] of name.replace(NOISE, '').replace(QUALIFIERS, ')').matchAll(TOKENS)) {
    const opens = token === '(' || token === '<' || token === '::<';
    if (depth > 0) depth += Number(opens) - Number(token === ')' || token === '>');
    else if (opens && isArgumentList(short, token)) depth = 1;
    else short += token;
  }
  return depth > 0 ? name : short.replace(RETURN_TYPE, '').trim() || name;
}
