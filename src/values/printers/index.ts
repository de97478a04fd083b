import { attached } from '../../bytes/lazy';
import type { Type } from '../../model/types';
import { NoSuchMember, type Value } from '../value';
import type { View } from '../view';
import { CXX_PRINTERS } from './cxx';
import { RUST_PRINTERS } from './rust';

const printersFor = attached(({ name = '', language }: Type) =>
  (language === 'rust' ? RUST_PRINTERS : CXX_PRINTERS).filter((printer) => printer.name.test(name)),
);

export function printed(value: Value): View | undefined {
  const { plain } = value;
  for (const printer of plain.kind === 'record' && !plain.isDeclaration ? printersFor(plain) : []) {
    try {
      const view = printer.view(value);
      if (view) return view;
    } catch (error) {
      if (!(error instanceof NoSuchMember)) throw error;
    }
  }
  return undefined;
}
