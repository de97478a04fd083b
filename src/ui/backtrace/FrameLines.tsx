import type { ReactElement } from 'react';
import { inRadix, withCommas } from '../../bytes/notation';
import { shortName } from '../../model/short-names';
import { store } from '../../store';
import { useCore, useRadix } from '../../store/hooks';
import type { BacktraceRow, FrameRow } from '../../worker/queries/frames/backtrace';
import { classes } from '../shared/classes';
import { Action, Link } from '../shared/Link';
import { briefArguments } from './brief-arguments';
import { selectFrame } from './show-frame';

const TRUSTS: Readonly<Record<FrameRow['trust'], string>> = {
  context: "From the thread's registers",
  cfi: "From the code's unwind tables",
  'frame-pointer': 'From the chain of frames on the stack',
  'link-register': 'From the link register',
  'signal-frame': 'From the state that was saved for a signal handler',
  scan: 'From a word on the stack that looks like a return address',
};

function originOf({ trust, isInlined, isTailCall }: FrameRow): string {
  if (isInlined) return 'The compiler put this call inside the next frame';
  return isTailCall
    ? 'It jumped to its callee and left the stack. The debug information shows that it ran'
    : TRUSTS[trust];
}

export function wholeFrameText({ text = '?', module, source, arguments: values }: FrameRow): string {
  return [text, values && `(${values})`, source && `at ${source}`, module && `in ${module}`].filter(Boolean).join(' ');
}

/** Where there is too little room, the arguments give way first, then the scope, and the function's own name last. */
export function FrameName({ frame, repeats }: BacktraceRow): ReactElement {
  const { number, name, shortText = '?', arguments: values } = frame;
  const whole = repeats && name ? shortName(name) : shortText;
  const text = whole
    .replace(/(\{lambda#?\d*\})::operator\(\)$/, '$1')
    .replace(/^operator\(\)$/, values?.startsWith('__closure=') ? '{lambda}' : '$&');
  const split = Math.max(0, text.lastIndexOf(name ? '::' : '+'));
  const shownValues = values && briefArguments(values);
  return (
    <>
      <span className="frame-number dim">{number}</span>
      <span
        className={classes('frame-name mono', !name && 'dim')}
        title={`${wholeFrameText(frame)}\n${originOf(frame)}`}
      >
        {split > 0 && <span className="frame-scope clip">{text.slice(0, split)}</span>}
        <span className="frame-function clip">
          {text.slice(split)}
          {repeats && ` × ${withCommas(repeats)}`}
        </span>
        {shownValues && !repeats && <span className="frame-arguments clip dim">({shownValues})</span>}
      </span>
    </>
  );
}

export function Doubt({ why, text = 'doubtful' }: { readonly why?: string; readonly text?: string }): ReactElement {
  const meaning = 'A guess, or reached from one: this call may have ended, or others may be missing before it';
  return (
    <span className="doubt is-warning" title={why ? `${why}. ${meaning}` : meaning}>
      {text}
    </span>
  );
}

export function FramePlace({ frame }: { readonly frame: FrameRow }): ReactElement {
  const { codeSpace } = useCore().info;
  const pc = inRadix(frame.pc, useRadix());
  const { source, isInlined, isTailCall, isDoubtful } = frame;
  function showSource(): void {
    selectFrame(frame, true);
    store().showPane('Source');
  }
  return (
    <span className="frame-place dim">
      {source ? (
        <Action className="clip" title={`${source}, at ${pc}`} onFollow={showSource} skipsTab>
          {source}
        </Action>
      ) : (
        <Link to={{ space: codeSpace, position: frame.pc }} className="mono is-code" skipsTab />
      )}
      {(isInlined || isTailCall) && <span title={originOf(frame)}> · {isInlined ? 'inlined' : 'tail call'}</span>}
      {isDoubtful && <Doubt why={originOf(frame)} />}
    </span>
  );
}
