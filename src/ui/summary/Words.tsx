import type { ReactElement } from 'react';
import { shortName } from '../../model/short-names';
import { store } from '../../store';
import { useCore } from '../../store/hooks';
import type { Phrase } from '../../worker/protocol';
import { showFrame } from '../backtrace/show-frame';
import { Action, Link } from '../shared/Link';
import { showBlamed } from '../variables/actions';

const CLASSES = { code: 'mono is-plain', name: 'is-code', address: 'mono is-fault', source: 'is-source' };

function Word({
  text: whole,
  style,
  link,
  frame,
  thread = 0,
  isShort,
}: Phrase[number] & { readonly isShort?: boolean }): ReactElement {
  const text = isShort && style === 'name' && frame !== undefined ? shortName(whole) : whole;
  const title = text === whole ? undefined : whole;
  const className = style && CLASSES[style];
  async function follow(): Promise<void> {
    await showFrame(thread, frame ?? 0);
    store().showPane(style === 'source' ? 'Source' : 'Disassembly');
  }
  const { expression, place } = useCore().info.diagnosis;
  if (place && text === expression) {
    return (
      <Action
        className="mono is-fault"
        title="Show it in Variables"
        onFollow={() => showBlamed(place.thread, place.frame, text)}
      >
        {text}
      </Action>
    );
  }
  if (frame !== undefined) {
    return (
      <Action className={style === 'address' ? CLASSES.name : className} title={title} onFollow={follow}>
        {text}
      </Action>
    );
  }
  return link ? (
    <Link to={link} className={className ?? 'is-plain'} title={title}>
      {text}
    </Link>
  ) : (
    <span className={className} title={title}>
      {text}
    </span>
  );
}

/** A sentence of the diagnosis, whose names, instructions and addresses lead to what they speak of. */
export function Words({
  phrase,
  hasShortNames,
}: {
  readonly phrase: Phrase;
  readonly hasShortNames?: boolean;
}): ReactElement {
  return (
    <>
      {phrase.map((span, index) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: the words of a sentence never move.
        <Word key={index} {...span} isShort={hasShortNames} />
      ))}
    </>
  );
}
