import { useEffect, useState } from 'react';
import type { SourcePage } from '../../worker/queries/code/source-text';
import type { Syntax } from './syntax';

/** Nothing until the grammar has loaded, or if it cannot be: the text is then plain. */
export function useSyntax(page: SourcePage): Syntax | undefined {
  const [known, setKnown] = useState<{ page: SourcePage; syntax?: Syntax }>();
  useEffect(() => {
    let isWanted = true;
    import('./syntax')
      .then(({ syntaxOf }) => syntaxOf(page))
      .then((syntax) => isWanted && setKnown({ page, syntax }))
      .catch(() => undefined);
    return () => {
      isWanted = false;
    };
  }, [page]);
  return known?.page === page ? known.syntax : undefined;
}
