import type { Space } from '../../bytes/field';
import { inRadix, memorySize, type Radix } from '../../bytes/notation';
import type { Extent } from '../../bytes/sorted';
import { Link } from '../shared/Link';
import { CHARACTER_WIDTH } from '../shared/mono';
import type { Column } from './DataTable';

/** The start and size columns of a table of address ranges. */
export function extentColumns<Row extends Extent & { readonly space?: Space }>(
  title: string,
  rows: readonly Row[] | undefined,
  radix: Radix,
): Column<Row>[] {
  const digits = Math.max(8, inRadix(rows?.at(-1)?.start ?? 0n, radix).length);
  return [
    {
      title,
      width: `${Math.ceil(digits * CHARACTER_WIDTH) + 1}px`,
      className: 'mono',
      text: ({ start }) => inRadix(start, radix),
      order: ({ start }) => start,
      render: ({ start, space = 'memory' }) => <Link to={{ space, position: start }} />,
    },
    {
      title: 'Size',
      width: '52px',
      isMinor: true,
      className: 'mono right',
      text: ({ start, end }) => memorySize(end - start),
      order: ({ start, end }) => end - start,
    },
  ];
}
