const TOKEN = /\w+|->|\S/g;

/** Where a line spells an expression. The text may leave out `this`, and have `.` and `->` the other way round. */
export function spanOf(expression: string, line: string): readonly [start: number, end: number] | undefined {
  for (const spelling of [expression, expression.replace(/\bthis->/g, '')]) {
    const tokens = (spelling.match(TOKEN) ?? []).map((token) =>
      token === '.' || token === '->' ? '(?:\\.|->)' : token.replace(/\W/, '\\$&'),
    );
    // A member of something else has the same name, and is another value.
    const all = [
      ...line.replace(/\/\/.*/, '').matchAll(new RegExp(`(?<![\\w.]|->|::)${tokens.join('\\s*')}(?!\\w)`, 'g')),
    ];
    const isUse = ({ index, 0: text }: RegExpExecArray): boolean =>
      !/^\s*=(?!=)/.test(line.slice(index + text.length)) || /(^|[;{}()])\s*\*+\s*$/.test(line.slice(0, index));
    const found = all.find(isUse) ?? all[0];
    if (found) return [found.index, found.index + found[0].length];
  }
  return undefined;
}
