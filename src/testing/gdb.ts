import { spawnSync } from 'node:child_process';

export function gdb(files, ...commands) {
  const args = [
    '-nx',
    '-batch',
    '-iex',
    'set debuginfod enabled off',
    ...files,
    ...commands.flatMap((command) => ['-ex', command]),
  ];
  return spawnSync('gdb-multiarch', args, { encoding: 'utf8', maxBuffer: 1 << 28 }).stdout;
}

/** Every register that GDB has a value for, in the crashed thread. */
export function gdbRegisters(corePath) {
  const rows = gdb(['-c', corePath], 'maint print cooked-registers').matchAll(
    /^ (\w+)\s+\d+\s+\d+\s+\d+\s+\d+\s+\S+\s+(0x[\da-f]+)\s*$/gm,
  );
  return new Map([...rows].map(([, name, value]) => [name, BigInt(value)]));
}
