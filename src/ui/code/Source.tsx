import type { ReactElement } from 'react';
import { useStore } from '../../store';
import { useAnswer } from '../../store/hooks';
import { classes } from '../shared/classes';
import { Empty } from '../shared/Pane';
import { useCentred } from './useCentred';
import './code.css';

export function Source(): ReactElement {
  const thread = useStore((state) => state.thread);
  const frame = useStore((state) => state.frame);
  const { path, line, first = 1, lines = [], absence } = useAnswer('source', thread, frame)?.value ?? {};
  const list = useCentred(`${path} ${line} ${lines.length}`);
  if (lines.length === 0) return <Empty>{absence}</Empty>;
  return (
    <>
      <p className="code-caption mono dim clip" title="Nothing checks that this is the text that was compiled">
        {path}:{line}
      </p>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls. */}
      <div className="code" ref={list} tabIndex={0}>
        <div role="table" aria-label="Source lines" className="source mono">
          {lines.map((text, index) => {
            const number = first + index;
            return (
              <div
                key={number}
                role="row"
                aria-current={number === line || undefined}
                className={classes('row source-line', number === line && 'selected')}
              >
                <span role="rowheader" className="dim right">
                  {number}
                </span>
                <span role="cell">{text}</span>
              </div>
            );
          })}
        </div>
      </div>
    </>
  );
}
