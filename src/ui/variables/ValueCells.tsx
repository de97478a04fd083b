import type { ReactElement } from 'react';
import { counted, hex } from '../../bytes/notation';
import type { VariableRow } from '../../worker/queries/variables/rows';
import { classes } from '../shared/classes';
import { copy } from '../shared/clipboard';
import { Icon, IconButton } from '../shared/controls';
import { Action } from '../shared/Link';
import { Prose } from '../shared/Prose';
import { editWatch, followValue, removeWatch } from './actions';

function Address({ row }: { readonly row: VariableRow }): ReactElement | null {
  const { position, kind } = row.pointer ?? {};
  if (position === undefined) return null;
  if (position === 0n) return <span className="value-null">null</span>;
  return (
    <Action
      className={kind ? `is-${kind}` : 'is-warning'}
      title={kind ? 'Show what it points at' : 'The core has no memory at this address'}
      onFollow={() => followValue(row)}
      skipsTab
    >
      {hex(position)}
    </Action>
  );
}

/** What follows a row's name. */
export function ValueCells({ row }: { readonly row: VariableRow }): ReactElement {
  const { text, look, type, shortType, register, watch, isBelow } = row;
  return (
    <>
      <span className={`value-text clip looks-${isBelow ? 'summary' : look}`} title={text}>
        <Address row={row} />
        {row.pointer && text && ' '}
        {text}
      </span>
      <span className="value-type clip" title={type}>
        {shortType}
      </span>
      {isBelow && (
        <span className="value-register" title="It is declared past this line, so it may not have been set yet">
          declared below
        </span>
      )}
      {register && <span className="value-register">in {register}</span>}
      {watch !== undefined && (
        <span
          className="icon-button remove-watch"
          title="Remove this watch (Delete)"
          aria-hidden="true"
          onClick={(event) => {
            event.stopPropagation();
            removeWatch(watch);
          }}
        >
          <Icon name="close" />
        </span>
      )}
    </>
  );
}

/** The selected value in full, as its row may have had to cut it short. */
export function ValueDetail({ row }: { readonly row: VariableRow }): ReactElement {
  const { name, whole, text = '', type, bytes, register, watch } = row;
  const place = bytes
    ? `${counted(bytes.end - bytes.start, 'byte')} at ${hex(bytes.start)}`
    : register && `in ${register}`;
  return (
    <div className="value-detail">
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it can scroll. */}
      <p tabIndex={0} className={classes(whole === undefined && 'is-warning')}>
        {whole === undefined ? <Prose text={text} /> : <span className="mono">{`${name} = ${whole}`}</span>}{' '}
        <span className="dim">{[place, type].flatMap((fact) => (fact ? `· ${fact}` : [])).join(' ')}</span>
      </p>
      {watch !== undefined && <IconButton icon="edit" label="Edit watch" onClick={() => editWatch(watch)} />}
      {whole !== undefined && (
        <IconButton icon="copy" label="Copy value" onClick={() => copy('the value', () => whole)} />
      )}
    </div>
  );
}
