import { MenuItem } from '@ariakit/react';
import type { ReactElement, ReactNode } from 'react';

import { counted, inRadix, memorySize } from '../../bytes/notation';

import { useRadix } from '../../store/hooks';
import type { Range } from '../../worker/protocol';
import type { Inspection } from '../../worker/queries/file/hex';
import { addBookmark } from '../bookmarks/add-bookmark';
import { findPointersToSelection } from '../search/actions';
import { DropMenu } from '../shared/DropMenu';
import { Link } from '../shared/Link';
import { Pointer, Steps } from '../shared/Steps';
import { saveRange } from '../shared/save';
import { viewAsType } from '../variables/actions';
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

const NUMBER_ROWS = [
  ['int8', 'int16', 'int32'],
  ['int64', 'float', 'double'],
] as const;

function Readings({ inspection: { numbers, word, pointer, text } }: { readonly inspection: Inspection }): ReactElement {
  const radix = useRadix();
  return (
    <>
      {NUMBER_ROWS.map((names) => (
        <dl key={names[0]} className="readings">
          {names.map((name) => (
            <Reading key={name} name={name}>
              {numbers[name]}
            </Reading>
          ))}
        </dl>
      ))}
      <dl className="readings">
        <Reading name="pointer">
          {word === undefined ? undefined : (
            <>
              <Pointer text={inRadix(word, radix)} steps={pointer} /> <Steps steps={pointer} />
            </>
          )}
        </Reading>
        {text && <Reading name="string">{text}</Reading>}
      </dl>
    </>
  );
}

function SaveMenu({ range, whole }: { readonly range: Range; readonly whole: Inspection['whole'] }): ReactElement {
  return (
    <DropMenu label="Save…" className="text-button" placement="top-end">
      <MenuItem onClick={() => saveRange(range)}>
        The selection <span className="dim">{memorySize(range.end - range.start)}</span>
      </MenuItem>
      {whole && (
        <MenuItem onClick={() => saveRange(whole)}>
          The {whole.space === 'file' ? 'section' : 'region'} {whole.name}{' '}
          <span className="dim">{memorySize(whole.end - whole.start)}</span>
        </MenuItem>
      )}
    </DropMenu>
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
  const { twin, absence, whole, suppliedBy } = inspection ?? {};
  const position = inRadix(range.start, radix);
  const address = range.space === 'memory' ? range.start : twin?.space === 'memory' ? twin.position : undefined;
  return (
    <fieldset className="inspector" aria-label="Inspector">
      <div className="inspector-bar">
        <span className="clip">
          <span className="mono">{position}</span>
          <span className="dim">
            {' · '}
            {counted(range.end - range.start, 'byte')}
            {suppliedBy && <span className="is-warning"> · from {suppliedBy}, not in the core</span>}
            {twin && (
              <>
                {twin.space === 'file' ? ' · offset ' : ' · address '}
                <Link to={twin} className="mono is-data" />
              </>
            )}
          </span>
        </span>
        <button type="button" className="text-button push" onClick={findPointersToSelection}>
          Who points here?
        </button>
        <button
          type="button"
          className="text-button"
          title="View these bytes as a type, in Variables"
          disabled={address === undefined}
          onClick={() => address !== undefined && viewAsType(address)}
        >
          As type…
        </button>
        <button type="button" className="text-button" onClick={addBookmark}>
          Bookmark
        </button>
        <DropMenu label="Copy…" className="text-button" placement="top-end">
          <MenuItem onClick={() => copySelection('hex')}>Copy hex</MenuItem>
          <MenuItem onClick={() => copySelection('text')}>Copy text</MenuItem>
        </DropMenu>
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
