import { attached } from '../../bytes/lazy';
import { canonicalName } from '../../model/qualified-names';
import type { Type } from '../../model/types';
import { NoSuchMember, type Value } from '../value';
import type { View } from '../view';
import type { Printer } from './printer';

const PRINTERS: readonly Printer[] = [];

const printersFor = attached((type: Type) => {
  const name = canonicalName(type.name ?? '');
  return PRINTERS.filter((printer) => printer.name.test(name));
});

export function printed(value: Value): View | undefined {
  for (const printer of printersFor(value.plain)) {
    try {
      const view = printer.view(value);
      if (view) return view;
    } catch (error) {
      if (!(error instanceof NoSuchMember)) throw error;
    }
  }
  return undefined;
}
