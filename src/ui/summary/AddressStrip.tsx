import type { ReactElement } from 'react';
import { inRadix } from '../../bytes/notation';
import { contains } from '../../bytes/sorted';
import { store, useStore } from '../../store';
import { useCore, useRadix } from '../../store/hooks';
import type { Band } from '../../worker/protocol';
import { classes } from '../shared/classes';
import { inMemory } from '../shared/Link';

interface Mark {
  readonly name: string;
  readonly address?: bigint;
}

/** The blocks that hold pc and sp get more room, so that their labels fit. */
const MARKED_BASIS = 110;

interface BlockProps {
  readonly band: Band;
  readonly previous?: Band;
  readonly marks: readonly Mark[];
  readonly share: number;
}

function Block({ band, previous, marks, share }: BlockProps): ReactElement {
  const radix = useRadix();
  const isSelected = useStore(({ selection }) => selection.space === 'memory' && contains(band, selection.cursor));
  const own = marks.filter(({ address }) => address !== undefined && contains(band, address));
  const description = `${band.label}${own.map(({ name }) => `, holds ${name}`).join('')}, ${inRadix(band.start, radix)} to ${inRadix(band.end, radix)}`;
  return (
    <button
      type="button"
      className={classes('band', isSelected && 'current')}
      style={{ flex: `${share * 100} 1 ${own.length > 0 ? MARKED_BASIS : 0}px` }}
      title={description}
      aria-label={description}
      onClick={() => store().goTo(inMemory(own[0]?.address ?? band.start))}
    >
      <span className={`band-bar is-${band.kind}`}>
        {own.map(({ name, address = 0n }) => (
          <span
            key={name}
            className="band-tick"
            style={{
              left: `calc((100% - 8px) * ${Number(address - band.start) / Number(band.end - band.start)} + 3px)`,
            }}
          />
        ))}
      </span>
      <span className="band-label">
        <span className="clip">{band.label === `${previous?.label} data` ? 'data' : band.label}</span>
        {own.map(({ name }) => (
          <span key={name} className="band-mark">
            {name}
          </span>
        ))}
      </span>
    </button>
  );
}

export function AddressStrip(): ReactElement | null {
  const { bands, threads, codeSpace } = useCore().info;
  const thread = threads[useStore((state) => state.thread)];
  const total = bands.reduce((sum, { weight }) => sum + weight, 0);
  const marks = [
    { name: 'pc', address: codeSpace === 'memory' ? thread?.pc : undefined },
    { name: 'sp', address: thread?.stackTop },
  ];
  if (bands.length === 0) return null;
  return (
    <fieldset className="strip" aria-label="Address space">
      {bands.map((band, index) => (
        <Block key={band.start} band={band} previous={bands[index - 1]} marks={marks} share={band.weight / total} />
      ))}
    </fieldset>
  );
}
