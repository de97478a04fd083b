import { type PointerEvent, type ReactElement, useState } from 'react';
import { useAnswer, useCore, useStyle } from '../../store/hooks';
import type { SourcePage } from '../../worker/queries/code/source-text';
import type { Mention } from '../../worker/queries/code/source-values';
import { SourceLine } from './SourceLine';
import { useCentred } from './useCentred';
import { useSyntax } from './useSyntax';
import { type Pointed, ValueTip } from './ValueTip';
import './code.css';

const LINES_AT_A_TIME = 150;

interface SourceProps {
  readonly page: SourcePage;
  readonly thread: number;
  readonly frame: number;
}

/** By line number. A local of the frame's own line has not been given its value yet. */
function useLineValues({ page, thread, frame }: SourceProps, declared: readonly Mention[]): Map<number, string> {
  const answer = useAnswer('sourceValues', thread, frame, declared, useStyle());
  const byLine = new Map<number, string>();
  for (const [index, { name, declaredAt = 0 }] of (declared.length > 0 && answer ? answer.args[2] : []).entries()) {
    const { brief, isArgument } = answer?.value[index] ?? {};
    if (brief && (isArgument || declaredAt !== page.line))
      byLine.set(declaredAt, [byLine.get(declaredAt), `${name} = ${brief}`].filter(Boolean).join(', '));
  }
  return byLine;
}

/** Of one frame: another needs a new key. */
export function Source(props: SourceProps): ReactElement {
  const { page, thread, frame } = props;
  const { line = 1, visited = line, first, lines, warning } = page;
  const { place, expression } = useCore().info.diagnosis;
  const isBlamed = !page.isElsewhere && place?.thread === thread && place.frame === frame;
  const syntax = useSyntax(page);
  // In an edited text, a name may stand where another variable was.
  const own = warning || page.isElsewhere ? undefined : syntax?.own;
  const values = useLineValues(props, own?.declared ?? []);
  const [pointed, setPointed] = useState<Pointed>();
  const [[before, after], setReach] = useState([LINES_AT_A_TIME, LINES_AT_A_TIME] as [number, number]);
  const [start, end] = [Math.max(0, visited - first - before), visited - first + after + 1];
  const list = useCentred(`${page.from} ${visited} ${lines.length}`);

  function point({ target }: PointerEvent): void {
    const piece = target instanceof HTMLElement && target.dataset.position ? target : undefined;
    const mention = piece && own?.mentionAt(Number(piece.dataset.position));
    setPointed(mention && { mention, box: piece.getBoundingClientRect() });
  }
  const forget = (): void => setPointed(undefined);

  return (
    <>
      {warning && (
        <p role="note" className="code-notice is-warning">
          {warning}
        </p>
      )}
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls. */}
      <div className="code" ref={list} tabIndex={0} onScroll={forget}>
        {start > 0 && (
          <button
            type="button"
            className="text-button more"
            onClick={() => setReach([before + LINES_AT_A_TIME, after])}
          >
            Earlier
          </button>
        )}
        <div
          role="table"
          aria-label="Source lines"
          className="source mono"
          onPointerOver={point}
          onPointerLeave={({ pointerType }) => pointerType === 'mouse' && forget()}
        >
          {lines.slice(start, end).map((text, index) => {
            const number = first + start + index;
            const isCurrent = number === line;
            return (
              <SourceLine
                key={number}
                number={number}
                text={text}
                pieces={syntax?.lines[start + index]}
                mark={isCurrent && isBlamed ? 'faulting' : number === visited ? 'selected' : undefined}
                isVisited={number === visited}
                blamed={isCurrent && isBlamed ? expression : undefined}
                values={values.get(number)}
              />
            );
          })}
        </div>
        {end < lines.length && (
          <button
            type="button"
            className="text-button more"
            onClick={() => setReach([before, after + LINES_AT_A_TIME])}
          >
            Later
          </button>
        )}
      </div>
      {pointed && <ValueTip key={JSON.stringify(pointed.mention)} thread={thread} frame={frame} {...pointed} />}
    </>
  );
}
