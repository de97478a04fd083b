import type { ReactElement } from 'react';
import { store, useStore } from '../../store';
import { type Answer, useAnswer } from '../../store/hooks';
import { CODE_TABS } from '../../store/views';
import type { SourcePage } from '../../worker/queries/code/source-text';
import { Advice } from '../shared/Advice';
import { classes } from '../shared/classes';
import { Pane } from '../shared/Pane';
import { Tabbed } from '../shared/Tabbed';
import { Disassembly, DisassemblyTools } from './Disassembly';
import { Source } from './Source';

function Caption({ path, from, isVerified }: SourcePage): ReactElement {
  const check =
    isVerified === undefined ? 'No MD5 of it was recorded' : `Its MD5 ${isVerified ? 'matches' : 'differs'}`;
  return (
    <span className="push dim clip" title={`Compiled as ${path}. ${check}.`}>
      {from?.split('/').slice(-2).join('/')}
    </span>
  );
}

function SourceOrInstructions({ value: page, args: [thread, frame] }: Answer<'source'>): ReactElement {
  if (page.lines.length > 0)
    return <Source key={`${thread} ${frame} ${page.line}`} page={page} thread={thread} frame={frame} />;
  return (
    <>
      <p className={classes('code-notice', page.warning ? 'is-warning' : 'dim')}>
        <Advice text={page.absence} />
      </p>
      <Disassembly />
    </>
  );
}

export function CodePane(): ReactElement {
  const tab = useStore(({ codeTab }) => codeTab ?? 'Source');
  const thread = useStore((state) => state.thread);
  const frame = useStore((state) => state.frame);
  const code = useStore((state) => state.code);
  const source = useAnswer('source', thread, frame, code);
  const hasText = tab === 'Source' && source !== undefined && source.value.lines.length > 0;
  return (
    <Tabbed
      label="The frame's code"
      names={CODE_TABS}
      chosen={tab}
      onChoose={(codeTab) => store().setPanes({ codeTab })}
    >
      <Pane name="Source" tools={hasText ? <Caption {...source.value} /> : source && <DisassemblyTools />}>
        {tab === 'Source' ? (
          source && <SourceOrInstructions {...source} />
        ) : (
          <section className="fill" aria-label="Disassembly">
            <Disassembly />
          </section>
        )}
      </Pane>
    </Tabbed>
  );
}
