import { Fragment, type ReactElement } from 'react';
import type { Step } from '../../worker/protocol';
import { inMemory, Link } from './Link';

/** A value's chain of pointers: `stack sp+0x28 → heap → "POST /checkout"`. */
export function Steps({
  steps,
  isPlain,
}: {
  readonly steps: readonly Step[];
  readonly isPlain?: boolean;
}): ReactElement {
  const whole = steps.map(({ text, detail }) => [text, detail].filter(Boolean).join(' ')).join(' → ');
  return (
    <span className="steps clip" title={whole}>
      {steps.map(({ text, kind, detail, address }, index) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: a step has no identity but its place in the chain.
        <Fragment key={index}>
          {index > 0 && ' → '}
          {address === undefined || isPlain ? (
            <span className={`is-${kind}`}>{text}</span>
          ) : (
            <Link to={inMemory(address)} className={`is-${kind}`} skipsTab>
              {text}
            </Link>
          )}
          {detail && ` ${detail}`}
        </Fragment>
      ))}
    </span>
  );
}

/** A value, as a link if it points somewhere. */
export function Pointer({ text, steps }: { readonly text: string; readonly steps: readonly Step[] }): ReactElement {
  const address = steps[0]?.address;
  return address === undefined ? <span>{text}</span> : <Link to={inMemory(address)}>{text}</Link>;
}
