import { expect, test } from 'vitest';
import { demangled } from './demangle';

test.each([
  ['_ZN6Ledger6settleERK5Orderi', 'Ledger::settle(Order const&, int)'],
  ['_ZTV5Shape', 'vtable for Shape'],
  ['_Zero_copy', '_Zero_copy'],
  ['_ZN6Ledger', '_ZN6Ledger'],
])('%s reads %s', (symbol, name) => {
  expect(demangled(symbol)).toBe(name);
});
