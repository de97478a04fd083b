/** Declares the registers that hold variables but take no part in unwinding. */
import type { FloatRegister } from '../model/frames';
import { registerNames } from './slots';

type Traits = Omit<FloatRegister, 'name' | 'isPreserved'>;
type Run = readonly [firstNumber: number, names: string, traits?: Traits | ((index: number, name: string) => Traits)];

export function floatRegisters(runs: readonly Run[], preserved = ''): Map<number, FloatRegister> {
  const kept = registerNames(preserved);
  return new Map(
    runs.flatMap(([first, names, traits]) =>
      registerNames(names).map((name, index) => [
        first + index,
        { name, isPreserved: kept.includes(name), ...(typeof traits === 'function' ? traits(index, name) : traits) },
      ]),
    ),
  );
}
