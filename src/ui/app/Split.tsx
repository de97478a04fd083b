import { Fragment, type ReactElement, useState } from 'react';
import { Group, Panel, Separator } from 'react-resizable-panels';
import { store, useStore } from '../../store';

/** The ids are stored with the layout, so they must not change. */
export type Parts = readonly (readonly [id: string, percentage: number, content: ReactElement])[];

interface SplitProps {
  readonly id: string;
  readonly orientation: 'horizontal' | 'vertical';
  readonly parts: Parts;
}

const MIN_SIZES = { horizontal: 220, vertical: 96 };

export function Split({ id, orientation, parts }: SplitProps): ReactElement {
  const [stored] = useState(store().settings.layouts[id]);
  const isCovered = useStore((state) => state.maximised !== undefined);
  const fits = stored && Object.keys(stored).length === parts.length && parts.every(([part]) => part in stored);
  return (
    <Group
      disabled={isCovered}
      orientation={orientation}
      defaultLayout={fits ? stored : Object.fromEntries(parts.map(([part, percentage]) => [part, percentage]))}
      onLayoutChanged={(layout, { isUserInteraction }) => {
        if (isUserInteraction) store().changeSettings({ layouts: { ...store().settings.layouts, [id]: layout } });
      }}
    >
      {parts.map(([part, , content], index) => (
        <Fragment key={part}>
          {index > 0 && <Separator className="separator" aria-label={`Resize ${parts[index - 1]?.[0]} and ${part}`} />}
          <Panel id={part} minSize={MIN_SIZES[orientation]}>
            {content}
          </Panel>
        </Fragment>
      ))}
    </Group>
  );
}
