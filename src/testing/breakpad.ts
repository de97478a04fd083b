/** Breakpad's own tools, as independent readers and writers. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from './crash';
import { amd64Context, minidumpOf } from './dumps';
import { gdb } from './gdb';

const outputOf = (program, ...args) =>
  execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe', maxBuffer: 1 << 28 });

/** The first thread that `minidump_stackwalk` prints, which is the crashed one, given these `.sym` files. */
export function stackwalk(dump, ...symbolFiles) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'dump'), dump);
  for (const text of symbolFiles) {
    const [, id, name] = /^MODULE \S+ \S+ (\S+) (.*)/.exec(text);
    mkdirSync(join(folder, name, id), { recursive: true });
    writeFileSync(join(folder, name, id, `${name.replace(/\.pdb$/, '')}.sym`), text);
  }
  const [, thread] = outputOf('minidump_stackwalk', join(folder, 'dump'), folder).split(/^Thread \d+.*\n/m);
  return [...thread.matchAll(/^ *\d+ {2}(.*)\n([\s\S]*?)Found by: (.*)/gm)].map(([, place, registers, foundBy]) => ({
    place,
    pc: /\b(?:[er]ip|pc) = (\w+)/.exec(registers)?.[1].replace(/^0x0+(?=.)/, '0x'),
    isScanned: foundBy.includes('scanning'),
  }));
}

export const symbolsOf = (path) => outputOf('dump_syms', '-d', path);

/** What Breakpad would have written for a crash of one thread, from what GDB and elfutils read in the kernel's core. */
export function asMinidump({ folder, program, path }) {
  const stackFile = join(folder, 'stack');
  const listing = gdb(
    [program, path],
    'info registers',
    `dump binary memory ${stackFile} $sp *(char**)&__libc_stack_end+64`,
  );
  const registers = Object.fromEntries(
    [...listing.matchAll(/^(r\w+) +(0x\w+)/gm)].map(([, name, value]) => [name, BigInt(value)]),
  );
  const modules = [...outputOf('eu-unstrip', '-n', `--core=${path}`).matchAll(/^(\w+)\+(\w+) (\w+)@.* (\S+)$/gm)].map(
    ([, base, size, id, name]) => ({
      base: BigInt(base),
      size: Number(size),
      path: name,
      record: Buffer.concat([Buffer.from('LEpB'), Buffer.from(id, 'hex')]),
    }),
  );
  const stack = { address: registers.rsp, bytes: readFileSync(stackFile) };
  return minidumpOf({ os: 0x8201, context: amd64Context(registers), stack, modules, exception: [11] });
}
