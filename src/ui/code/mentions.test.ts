import { expect, test } from 'vitest';
import { spanOf } from './blamed-span';
import { syntaxOf } from './syntax';

/** `@` stands before each name that is asked about, and the frame is at the line with `HERE`. */
async function meanings(path, marked) {
  const [first, ...parts] = marked.split('@');
  const lines = marked.replaceAll('@', '').split('\n');
  const { own } = await syntaxOf({ path, lines, first: 1, line: lines.findIndex((each) => each.includes('HERE')) + 1 });
  return parts.map((_, index) => {
    const found = own.mentionAt([first, ...parts.slice(0, index)].join('').length);
    return found && `${found.name}${found.members} ${found.declaredAt ?? 'outside'}`;
  });
}

test('C++: blocks, loops, lambdas, members and other functions', async () => {
  const text = `int other(int n) { return @n; }
int f(int n, T *t) {
  for (auto &n : @list) use(@n);
  auto g = [](int n) { return @n; };
  { int a = 1; use(@a); } { int a = 2; }
  HERE(@n, t->u.@n, ns::@n, this->@n);
  int late = @late;
}`;
  expect(await meanings('a.cc', text)).toEqual([
    ...[undefined, 'list outside', 'n 3', undefined, undefined],
    ...['n 2', 't->u.n 2', undefined, 'this->n outside', undefined],
  ]);
});

test('Rust: a name in its own initialiser is the earlier one', async () => {
  const text = 'fn f(x: i32) {\n let @x = @x + 1;\n HERE!(@x, y.@x);\n}';
  expect(await meanings('a.rs', text)).toEqual(['x 2', 'x 1', 'x 2', undefined]);
});

test('Go: a variable of an if ends with it', async () => {
  const text = 'package p\nfunc f(x int) {\n if x := @x; @x > 0 {\n }\n HERE(@x)\n}';
  expect(await meanings('a.go', text)).toEqual(['x 2', 'x 3', 'x 2']);
});

test('the blamed expression is found without this, but not as a member of something else', () => {
  expect(spanOf('this->next', 'a->next = next->id;')).toEqual([10, 14]);
  expect(spanOf('p', 'keep(a.p); // p')).toBeUndefined();
});
