import { type CSSProperties, type KeyboardEvent, type ReactElement, useRef, useState } from 'react';
import { inRadix } from '../../bytes/notation';
import { store } from '../../store';
import { useAnswer, useRadix, useStyle } from '../../store/hooks';
import type { Search } from '../../store/search-slice';
import { selectionOf } from '../../store/selection-slice';
import type { HitDescription, RegisterHit } from '../../worker/protocol';
import { classes } from '../shared/classes';
import { EndlessList, viewportOf } from '../shared/EndlessList';
import { useSize } from '../shared/useSize';
import { windowAround } from '../shared/window';

const ROW_HEIGHT = 22;

function RegisterCells({ hit: { name, title, value } }: { readonly hit: RegisterHit }): ReactElement {
  return (
    <>
      <span role="gridcell" className="mono">
        ${name}
      </span>
      <span role="gridcell" className="clip">
        {title}
      </span>
      <span role="gridcell" className="dim clip">
        register
      </span>
      <span role="gridcell" className="mono clip">
        {inRadix(value, useRadix())}
      </span>
    </>
  );
}

function HitCells({ hit, prefix }: { readonly hit: HitDescription; readonly prefix: string }): ReactElement {
  const {
    position,
    kind,
    region,
    symbol,
    shown: [before, match, after],
  } = hit;
  return (
    <>
      <span role="gridcell" className={classes('mono', kind && `is-${kind}`)}>
        {prefix + inRadix(position, useRadix())}
      </span>
      <span role="gridcell" className="clip" title={region}>
        {region}
      </span>
      <span role="gridcell" className="dim clip" title={symbol}>
        {symbol}
      </span>
      <span role="gridcell" className="mono clip dim" title={before + match + after}>
        {before}
        <mark>{match}</mark>
        {after}
      </span>
    </>
  );
}

export function HitTable({ search, label }: { readonly search: Search; readonly label: string }): ReactElement {
  const {
    hits,
    registers,
    form: {
      scope: { space },
      kind,
      text,
    },
  } = search;
  const area = useRef<HTMLDivElement>(null);
  const [top, setTop] = useState(0);
  const [chosen, setChosen] = useState(-1);
  const total = registers.length + hits.count;
  const viewport = viewportOf(top, total, ROW_HEIGHT, useSize(area).height);
  const { first, count } = windowAround(Math.max(0, viewport.top - registers.length), viewport.visibleRows);
  const answer = useAnswer('hitRows', space, { kind, text }, hits.slice(first, first + count), useStyle());
  const described = new Map(answer?.value.map((hit) => [hit.position, hit]));
  const hitAt = (row: number): ReturnType<typeof hits.slice>[number] | undefined =>
    row < registers.length ? undefined : hits.slice(row - registers.length, row - registers.length + 1)[0];

  function choose(row: number, isJump: boolean): void {
    const { leaveMark, select, setFocus } = store();
    const hit = hitAt(row);
    const { thread, frame = 0 } = registers[row] ?? (hit && described.get(hit.position)) ?? {};
    if (isJump) leaveMark();
    if (hit) select(selectionOf({ space, start: hit.position, end: hit.position + BigInt(hit.length) }));
    if (thread !== undefined) setFocus({ thread, frame });
    setChosen(row);
    setTop(Math.min(row, Math.max(viewport.top, row + 1 - viewport.visibleRows)));
  }

  function onKeyDown(event: KeyboardEvent): void {
    const steps: Partial<Record<string, number>> = {
      ArrowUp: -1,
      ArrowDown: 1,
      PageUp: -viewport.visibleRows,
      PageDown: viewport.visibleRows,
      Home: -total,
      End: total,
    };
    const step = steps[event.key];
    if (step === undefined) return;
    event.preventDefault();
    choose(Math.max(0, Math.min(total - 1, chosen + step)), false);
  }

  function renderRow(row: number, style: CSSProperties): ReactElement | null {
    const [register, hit] = [registers[row], hitAt(row)];
    if (!register && !hit) return null;
    return (
      // biome-ignore lint/a11y/useKeyWithClickEvents: the grid has the focus and the keys.
      <div
        role="row"
        aria-rowindex={row + 1}
        aria-selected={row === chosen}
        className={classes('row hit-row', row === chosen && 'selected')}
        style={style}
        onClick={() => choose(row, true)}
      >
        {register && <RegisterCells hit={register} />}
        {hit && (
          <HitCells
            hit={described.get(hit.position) ?? { ...hit, shown: ['', '', ''] }}
            prefix={space === 'file' ? '@' : ''}
          />
        )}
      </div>
    );
  }

  const highest = hitAt(total - 1)?.position ?? 0n;
  const widths = { '--position-width': `${Math.max(8, inRadix(highest, useRadix()).length + 1)}ch` } as CSSProperties;
  return (
    <div className={classes('viewport hits', kind === 'pointer' && 'of-pointers')} ref={area} style={widths}>
      <EndlessList
        role="grid"
        aria-label={label}
        aria-rowcount={total}
        viewport={viewport}
        onScroll={setTop}
        onKeyDown={onKeyDown}
        renderRow={renderRow}
      />
    </div>
  );
}
