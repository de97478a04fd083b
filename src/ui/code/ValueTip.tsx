import type { ReactElement } from 'react';
import { createPortal } from 'react-dom';
import { useAnswer, useStyle } from '../../store/hooks';
import type { Mention } from '../../worker/queries/code/source-values';

const [WIDTH, MARGIN, HEIGHT] = [440, 8, 160];

export interface Pointed {
  readonly mention: Mention;
  readonly box: DOMRect;
}

interface ValueTipProps extends Pointed {
  readonly thread: number;
  readonly frame: number;
}

/** It shows its first answer, so each name needs one of its own. */
export function ValueTip({ thread, frame, mention, box }: ValueTipProps): ReactElement | null {
  const [value] = useAnswer('sourceValues', thread, frame, [mention], useStyle())?.value ?? [];
  if (!value) return null;
  const left = Math.max(MARGIN, Math.min(box.left, innerWidth - WIDTH - MARGIN));
  const side = box.bottom + HEIGHT > innerHeight ? { bottom: innerHeight - box.top + 4 } : { top: box.bottom + 4 };
  return createPortal(
    <div role="tooltip" className="popover value-tip mono" style={{ left, ...side }}>
      <div className="dim">
        {mention.name}
        {mention.members} · {value.type}
      </div>
      {value.whole}
      {value.target && <div>→ {value.target}</div>}
    </div>,
    document.querySelector('main') ?? document.body,
  );
}
