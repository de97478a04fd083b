import { type ReactElement, useState } from 'react';
import { byteSize, inRadix } from '../../bytes/notation';
import { store, useStore } from '../../store';
import { useRadix } from '../../store/hooks';
import type { FileMap, MapBlock } from '../../worker/queries/file/file-map';
import { classes } from '../shared/classes';
import { showPart } from './show-part';

/** As in Summary's strip, so that a header of 64 bytes can be seen beside a heap of 4 GB. */
const weightOf = ({ size }: MapBlock): number => size ** 0.25;

/** Where an offset lies on the map, from 0 to 100. */
function scaleOf(blocks: readonly MapBlock[]): (offset: number) => number {
  const upTo = (offset: number): number =>
    blocks.reduce(
      (sum, block) => sum + weightOf(block) * Math.max(0, Math.min(1, (offset - block.offset) / block.size)),
      0,
    );
  const whole = upTo(Number.POSITIVE_INFINITY);
  return (offset) => (100 * upTo(offset)) / whole;
}

function arc(from: number, to: number): string {
  const top = 10 - Math.min(12.5, 4 + Math.abs(to - from) / 5);
  return `M${from} 10C${from} ${top} ${to} ${top} ${to} 10`;
}

function show({ key, offset, size }: MapBlock): void {
  if (key === undefined) store().goTo({ space: 'file', position: BigInt(offset) });
  else {
    store().leaveMark();
    showPart({ sectionKey: key, offset, size });
  }
}

/** The list beneath has the same parts, for the keyboard and for screen readers. */
export function FileMapView({ map: { blocks, links } }: { readonly map: FileMap }): ReactElement | null {
  const radix = useRadix();
  const cursor = useStore(({ selection }) => (selection.space === 'file' ? Number(selection.cursor) : -1));
  const [pointed, setPointed] = useState<MapBlock>();
  const last = blocks.at(-1);
  if (!last) return null;
  const holds = (block: MapBlock | undefined, at: number): boolean =>
    block !== undefined && at >= block.offset && at < block.offset + block.size;
  const selected = blocks.find((block) => holds(block, cursor));
  const current = pointed ?? selected;
  const x = scaleOf(blocks);
  const arcs = (shown: FileMap['links']): string => shown.map(({ from, to }) => arc(x(from), x(to))).join('');

  return (
    <div
      className="file-map"
      role="img"
      aria-label="Map of the file, with an arc from each stored offset to its target"
    >
      {links.length > 0 && (
        <svg viewBox="0 0 100 10" preserveAspectRatio="none" aria-hidden="true">
          <path d={arcs(links)} />
          <path
            className="current"
            d={arcs(links.filter(({ from, to }) => holds(current, from) || holds(current, to)))}
          />
        </svg>
      )}
      <div className="file-blocks" onPointerLeave={() => setPointed(undefined)}>
        {blocks.map((block) => (
          // biome-ignore lint/a11y: the list has the focus and the keys.
          <span
            key={block.offset}
            className={classes(`is-${block.look}`, block === selected && 'current')}
            style={{ flexGrow: weightOf(block) }}
            onPointerEnter={() => setPointed(block)}
            onClick={() => show(block)}
          >
            <span className="clip">{block.name}</span>
          </span>
        ))}
      </div>
      <div className="file-legend dim">
        <span className="mono">0</span>
        <span className="clip">{current && `${current.name} · ${byteSize(current.size)}`}</span>
        <span className="mono">{inRadix(last.offset + last.size, radix)}</span>
      </div>
    </div>
  );
}
