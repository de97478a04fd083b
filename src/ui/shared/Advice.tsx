import type { ReactElement } from 'react';
import { useCore } from '../../store/hooks';
import { sampleInputs } from '../../store/sample-inputs';
import { Prose } from './Prose';

/** A sentence that asks for a file. */
const REQUEST = /(^|\. )Drop .*?\.(?= |$)/g;

export function useIsSample(): boolean {
  return useCore().inputs.some((input) => sampleInputs.has(input));
}

/** What would help. Nobody has more of a sample's files, so none is asked for. */
export function Advice({ text = '' }: { readonly text?: string }): ReactElement {
  return (
    <Prose text={useIsSample() ? text.replace(REQUEST, '$1This sample lacks the file that would show more.') : text} />
  );
}
