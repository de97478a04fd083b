import { Fragment, type ReactElement } from 'react';
import { hexBytes } from '../../bytes/notation';
import { store, useStore } from '../../store';
import { type Answer, useAnswer, useCore, useStyle } from '../../store/hooks';
import type { DisassemblyPage } from '../../worker/queries/code';
import { Advice } from '../shared/Advice';
import { classes } from '../shared/classes';
import { Link } from '../shared/Link';
import { Empty } from '../shared/Pane';
import { Steps } from '../shared/Steps';
import { useCentred } from './useCentred';
import './code.css';

type Line = DisassemblyPage['lines'][number];

function holds({ address, bytes }: Line, position: bigint | undefined): boolean {
  return position !== undefined && address <= position && position < address + BigInt(bytes.length);
}

function useDisassembly(): Answer<'disassembly'>['value'] | undefined {
  const thread = useStore((state) => state.thread);
  const frame = useStore((state) => state.frame);
  return useAnswer(
    'disassembly',
    thread,
    frame,
    useStore((state) => state.code),
    useStyle(),
  )?.value;
}

function More({ label, to }: { readonly label: string; readonly to?: bigint }): ReactElement {
  return (
    <button type="button" className="text-button more" onClick={() => store().setFocus({ code: to })}>
      {label}
    </button>
  );
}

export function DisassemblyTools(): ReactElement {
  const { codeSpace } = useCore().info;
  const selection = useStore((state) => state.selection);
  const code = useStore((state) => state.code);
  return (
    <span className="push code-tools">
      {code !== undefined && <More label="At frame" />}
      {selection.space === codeSpace && selection.cursor !== code && <More label="At cursor" to={selection.cursor} />}
    </span>
  );
}

export function Disassembly(): ReactElement {
  const { codeSpace } = useCore().info;
  const { lines = [], absence, address, mark, caption } = useDisassembly() ?? {};
  const list = useCentred(`${address} ${lines.length}`);
  if (lines.length === 0)
    return (
      <Empty>
        <Advice text={absence} />
      </Empty>
    );
  return (
    <>
      {caption && <p className="code-caption mono dim clip">{caption}</p>}
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls. */}
      <div className="code" ref={list} tabIndex={0}>
        <More label="Earlier" to={lines[0]?.address} />
        <div role="table" aria-label="Instructions" className="instructions mono">
          {lines.map((line) => {
            const isMarked = holds(line, mark?.address);
            const isCurrent = holds(line, address);
            return (
              <Fragment key={line.address}>
                {line.label && (
                  <div role="row" className="code-label is-code clip">
                    <span role="cell">{line.label}:</span>
                  </div>
                )}
                <div
                  role="row"
                  aria-current={isCurrent || undefined}
                  className={classes(
                    'row instruction',
                    isMarked && mark?.isFault ? 'faulting' : isCurrent && 'selected',
                  )}
                >
                  <span role="cell" className="dim">
                    <Link
                      to={{ space: codeSpace, position: line.address }}
                      length={line.bytes.length}
                      title={hexBytes(line.bytes, ' ')}
                      skipsTab
                    />
                  </span>
                  <span role="cell">{line.mnemonic}</span>
                  <span role="cell" className="operands">
                    <span>{line.operands}</span>
                    {isMarked && (
                      <span className={classes('trust', mark?.isFault ? 'is-fault' : 'dim')}>{mark?.text}</span>
                    )}
                    <Steps steps={line.target} />
                  </span>
                </div>
              </Fragment>
            );
          })}
        </div>
        <More label="Later" to={lines.at(-1)?.address} />
      </div>
    </>
  );
}
