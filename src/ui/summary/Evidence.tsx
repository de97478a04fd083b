import { Popover, PopoverDisclosure, PopoverProvider } from '@ariakit/react';
import type { ReactElement } from 'react';
import type { Phrase } from '../../worker/protocol';
import { Words } from './Words';

export function Evidence({ evidence }: { readonly evidence: readonly Phrase[] }): ReactElement {
  return (
    <PopoverProvider placement="bottom-end">
      <PopoverDisclosure className="button opens-menu">Evidence</PopoverDisclosure>
      <Popover className="popover evidence" aria-label="Evidence" gutter={4} unmountOnHide>
        <ul>
          {evidence.map((phrase) => (
            <li key={phrase.map(({ text }) => text).join('')}>
              <Words phrase={phrase} />
            </li>
          ))}
        </ul>
      </Popover>
    </PopoverProvider>
  );
}
