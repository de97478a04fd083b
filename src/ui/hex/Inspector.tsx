import { Menu, MenuButton, MenuItem, MenuProvider } from '@ariakit/react';
import type { ReactElement, ReactNode } from 'react';
import { float32, float64 } from '../../bytes/floats';
import { byteSize, counted, inRadix } from '../../bytes/notation';
import { readUnsigned } from '../../bytes/source';
import { useCore, useRadix } from '../../store/hooks';
import type { Inspection, Range } from '../../worker/protocol';
import { Link } from '../shared/Link';
import { Pointer, Steps } from '../shared/Steps';
import { saveRange } from '../shared/save';
import { copySelection } from './copy';

function Reading({ name, children }: { readonly name: string; readonly children: ReactNode }): ReactElement {
  return (
    <div className="reading">
      <dt className="dim">{name}</dt>
      <dd className="mono clip" title={typeof children === 'string' ? children : undefined}>
        {children ?? <span className="dim">–</span>}
      </dd>
    </div>
  );
}

function Readings({ inspection: { bytes, pointer, text } }: { readonly inspection: Inspection }): ReactElement {
  const { littleEndian, wordSize } = useCore().info;
  const radix = useRadix();
  function read<T>(size: number, show: (value: bigint) => T): T | undefined {
    return bytes.length < size ? undefined : show(readUnsigned(bytes.subarray(0, size), littleEndian));
  }
  function integer(size: number): ReactElement {
    const bothWays = (value: bigint): string => [...new Set([value, BigInt.asIntN(size * 8, value)])].join(' / ');
    return <Reading name={`int${size * 8}`}>{read(size, bothWays)}</Reading>;
  }
  return (
    <>
      <dl className="readings">
        {integer(1)}
        {integer(2)}
        {integer(4)}
      </dl>
      <dl className="readings">
        <Reading name="int64">{read(8, (value) => String(BigInt.asIntN(64, value)))}</Reading>
        <Reading name="float">{read(4, (value) => float32(value).text)}</Reading>
        <Reading name="double">{read(8, (value) => float64(value).text)}</Reading>
      </dl>
      <dl className="readings">
        <Reading name="pointer">
          {read(wordSize, (value) => (
            <>
              <Pointer text={inRadix(value, radix)} steps={pointer} /> <Steps steps={pointer} />
            </>
          ))}
        </Reading>
        {text && <Reading name="string">{text}</Reading>}
      </dl>
    </>
  );
}

function SaveMenu({ range, whole }: { readonly range: Range; readonly whole: Inspection['whole'] }): ReactElement {
  return (
    <MenuProvider placement="top-end">
      <MenuButton className="text-button">Save…</MenuButton>
      <Menu className="popover" gutter={4} portal portalElement={document.querySelector('main')} unmountOnHide>
        <MenuItem onClick={() => saveRange(range)}>
          The selection <span className="dim">{byteSize(range.end - range.start)}</span>
        </MenuItem>
        {whole && (
          <MenuItem onClick={() => saveRange(whole)}>
            The {whole.space === 'file' ? 'section' : 'region'} {whole.name}{' '}
            <span className="dim">{byteSize(whole.end - whole.start)}</span>
          </MenuItem>
        )}
      </Menu>
    </MenuProvider>
  );
}

/** What the selected bytes are, read each way. */
export function Inspector({
  range,
  inspection,
}: {
  readonly range: Range;
  readonly inspection?: Inspection;
}): ReactElement {
  const radix = useRadix();
  const { twin, absence, whole } = inspection ?? {};
  const position = inRadix(range.start, radix);
  return (
    <fieldset className="inspector" aria-label="Inspector">
      <div className="inspector-bar">
        <span className="clip">
          <span className="mono">{position}</span>
          <span className="dim">
            {' · '}
            {counted(range.end - range.start, 'byte')}
            {twin && (
              <>
                {twin.space === 'file' ? ' · offset ' : ' · address '}
                <Link to={twin} className="mono is-data" />
              </>
            )}
          </span>
        </span>
        <button type="button" className="text-button push" onClick={() => copySelection('hex')}>
          Copy hex
        </button>
        <button type="button" className="text-button" onClick={() => copySelection('text')}>
          Copy text
        </button>
        <SaveMenu range={range} whole={whole} />
      </div>
      {absence ? (
        <p className="is-warning">{`${position} ${absence}.`}</p>
      ) : (
        inspection && <Readings inspection={inspection} />
      )}
    </fieldset>
  );
}
