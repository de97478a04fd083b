const TOKEN = /\w+|->|\S/g;

/** Where a line spells an expression. The text may leave out `this`, and have `.` and `->` the other way round. */
export function spanOf(expression: string, line: string): readonly [start: number, end: number] | undefined {
  for (const spelling of [expression, expression.replace(/\bthis->/g, '')]) {
    const tokens = (spelling.match(TOKEN) ?? []).map((token) =>
      token === '.' || token === '->' ? '(?:\\.|->)' : token.replace(/\W/, '\\$&'),
    );
    // A member of something else has the same name, and is another value.
    const found = new RegExp(`(?<![\\w.]|->|::)${tokens.join('\\s*')}(?!\\w)`).exec(line.replace(/\/\/.*/, ''));
    if (found) return [found.index, found.index + found[0].length];
  }
  return undefined;
}
