import { Fragment, type ReactElement } from 'react';
import type { Step } from '../../worker/protocol';
import { Link } from './Link';

function Label({ step: { text, kind, detail } }: { readonly step: Step }): ReactElement {
  return (
    <>
      <span className={`is-${kind}`}>{text}</span>
      {detail && ` ${detail}`}
    </>
  );
}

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
      {steps.map((step, index) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: a step has no identity but its place in the chain.
        <Fragment key={index}>
          {index > 0 && ' → '}
          {step.address === undefined || isPlain ? (
            <Label step={step} />
          ) : (
            <Link to={{ space: step.space ?? 'memory', position: step.address }} skipsTab>
              <Label step={step} />
            </Link>
          )}
        </Fragment>
      ))}
    </span>
  );
}

/** A value, as a link if it points somewhere. */
export function Pointer({ text, steps }: { readonly text: string; readonly steps: readonly Step[] }): ReactElement {
  const { address, space = 'memory' } = steps[0] ?? {};
  return address === undefined ? <span>{text}</span> : <Link to={{ space, position: address }}>{text}</Link>;
}
