import { type CSSProperties, memo, type ReactElement } from 'react';
import { classes } from '../shared/classes';
import { spanOf } from './blamed-span';
import type { Piece } from './syntax';

interface SourceLineProps {
  readonly number: number;
  readonly text: string;
  readonly pieces?: readonly Piece[];
  readonly mark?: 'faulting' | 'selected';
  readonly isVisited: boolean;
  /** The expression to underline. */
  readonly blamed?: string;
  readonly values?: string;
}

function coloured(pieces: readonly Piece[], start = 0, end = Number.POSITIVE_INFINITY): (ReactElement | string)[] {
  const origin = pieces[0]?.position ?? 0;
  return pieces.map(({ text, look, position }) => {
    const column = position - origin;
    const part = text.slice(Math.max(0, start - column), Math.max(0, end - column));
    if (!look || !part) return part;
    return (
      <span key={position} className={`syntax-${look}`} data-position={position}>
        {part}
      </span>
    );
  });
}

export const SourceLine = memo(function SourceLine(props: SourceLineProps): ReactElement {
  const { number, text, pieces = [{ text, position: 0 }], mark, isVisited, blamed, values } = props;
  const span = blamed ? spanOf(blamed, text) : undefined;
  return (
    <div role="row" aria-current={isVisited || undefined} className={classes('row source-line', mark)}>
      <span role="rowheader" className="dim right">
        {number}
      </span>
      <span role="cell">
        {coloured(pieces, 0, span?.[0])}
        {span && <mark>{coloured(pieces, ...span)}</mark>}
        {span && coloured(pieces, span[1])}
        {values && (
          <span className="line-values" title={values} style={{ '--column': text.length } as CSSProperties}>
            {values}
          </span>
        )}
      </span>
    </div>
  );
});
