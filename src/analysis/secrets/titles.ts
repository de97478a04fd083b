/** Knows a value in a name or a title that the process gave itself. */
import { lazy } from '../../bytes/lazy';
import type { Core } from '../../model/core';
import { copiesIn, PIECE, piecesOf, publicTexts, type Range, SHORTEST_KNOWN, valuesOf } from './copies';
import type { Variable } from './look';

/** Shells and logins set these, to what names and titles say anyway. */
const HARMLESS =
  /^(_|(OLD)?PWD|HOME|PATH|SHELL|TERM|LANG(UAGE)?|LC_(ALL|CTYPE)|TMPDIR|(HOST|LOG|USER)NAME|USER|SUDO_(USER|COMMAND))$/;

/** Gives the parts of a `byteString` to hide. */
export function valuesInTitles(core: Core, variables: readonly Variable[]): (title: string) => Range[] {
  const values = valuesOf(
    core,
    variables.filter(({ name }) => !HARMLESS.test(name)),
  );
  const pieces = lazy(() => piecesOf(core, values));
  const beginnings = new Set<string>();
  for (const value of values)
    for (let length = SHORTEST_KNOWN; length < Math.min(PIECE, value.length); length++)
      beginnings.add(value.slice(0, length));
  const shown = lazy(() => publicTexts(core));
  const isPrivate = (text: string): boolean => !shown().some((each) => each.includes(text));
  return (title) => {
    const hidden: Range[] = values.has(title) ? [[0, title.length]] : copiesIn(title, pieces);
    // The system cuts a name short, and a value with it.
    for (let at = Math.max(0, title.length - PIECE); at < title.length; at++)
      if (beginnings.has(title.slice(at)) && isPrivate(title.slice(at))) hidden.push([at, title.length]);
    return hidden.length > 0 && isPrivate(title) ? hidden : [];
  };
}
