#!/usr/bin/env node
/** Starts the command from the bytecode that the build kept, since compiling it takes longer than reading a small core. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

const filename = join(__dirname, 'engine.js');
const bytecodePath = join(__dirname, `engine-${process.platform}-${process.arch}-${process.versions.v8}.bytecode`);

/** Another version of Node has none, and compiles as usual. */
function keptBytecode(): Buffer | undefined {
  try {
    return readFileSync(bytecodePath);
  } catch {
    return undefined;
  }
}

// The build wraps it in a function, and escapes all but ASCII so that it need not be decoded.
const source = readFileSync(filename, 'latin1');
const script = new Script(source, { filename, cachedData: keptBytecode() });
if (process.env.CORELOUPE_KEEP_BYTECODE)
  process.on('exit', () => writeFileSync(bytecodePath, script.createCachedData()));
script.runInThisContext()(require, __dirname, filename, {});
