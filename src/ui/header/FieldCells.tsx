import type { ReactElement } from 'react';
import { valueText } from '../../bytes/field';
import { inRadix, type Radix, withCommas } from '../../bytes/notation';
import type { FieldRow } from '../../worker/queries/file/structure';
import { Link } from '../shared/Link';
import { Steps } from '../shared/Steps';

/** All of a row but its name. A narrow pane sets the cells on two lines, and a wide one in columns. */
export function FieldCells({ row, radix }: { readonly row: FieldRow; readonly radix: Radix }): ReactElement {
  const { link, meaning, about, steps = [], offset, size, type } = row;
  const text = valueText(row, radix);
  const pointsAt = !meaning && steps.length > 0;
  return (
    <>
      <span className="field-content">
        <span className="field-value mono">
          {link ? (
            <Link to={link} className="is-data" skipsTab>
              {text}
            </Link>
          ) : (
            text
          )}
        </span>{' '}
        <span className="field-meaning">
          {pointsAt ? <Steps steps={steps} /> : meaning}
          {about && <span className="dim">{pointsAt || meaning ? ` · ${about}` : about}</span>}
        </span>
      </span>
      {size > 0 && (
        <span className="field-storage mono dim">
          <span className="field-offset">{inRadix(offset, radix)}</span>{' '}
          <span className="field-size">{withCommas(size)}</span> <span className="field-type">{type}</span>
        </span>
      )}
    </>
  );
}

export function FieldHeadings(): ReactElement {
  return (
    <div className="row field-row field-headings dim" aria-hidden="true">
      <span className="tree-name">Field</span>
      <span className="field-content">
        <span className="field-value">Value</span> <span className="field-meaning">Meaning</span>
      </span>
      <span className="field-storage">
        <span className="field-offset">Offset</span> <span className="field-size">Size</span>{' '}
        <span className="field-type">C type</span>
      </span>
    </div>
  );
}
