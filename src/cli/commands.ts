import { slimHolds, slimPieces } from '../analysis/slim';
import { byteSize } from '../bytes/notation';
import { Refusal } from '../bytes/refusal';
import { least } from '../bytes/sorted';
import { coreTitle } from '../model/core';
import { reportChunks } from '../report';
import { type CallOptions, calledCore, openCalled } from './open';
import { chunksOf, writeOutput } from './output-file';
import { print } from './standard-output';

const READ_CHUNK = 1n << 20n;

export async function report(
  path: string,
  options: CallOptions & { json?: boolean; markdown?: boolean; env?: boolean; variables?: boolean },
): Promise<void> {
  const kind = options.json ? 'json' : options.markdown ? 'markdown' : 'text';
  const wanted = { showEnvironment: options.env, variables: options.variables };
  for (const chunk of reportChunks(await calledCore(path, options), kind, wanted)) print(chunk);
}

export async function convert(path: string, options: CallOptions & { to: string; output: string }): Promise<void> {
  const core = await calledCore(path, { ...options, coreOnly: true, debuginfod: undefined });
  const conversion = core.conversions?.find(({ name }) => name === options.to);
  if (!conversion) throw new Refusal(`${path}: This file (${coreTitle(core)}) cannot be converted to ${options.to}.`);
  writeOutput(options.output, chunksOf(conversion.pieces(), core.source), path);
  process.stderr.write(`Wrote ${options.output}. ${conversion.loses}\n`);
}

export async function slim(path: string, options: CallOptions & { output: string }): Promise<void> {
  const { known, disk } = await openCalled(path, options);
  const { core } = known;
  const size = writeOutput(options.output, chunksOf(slimPieces(core), core.source), path, disk.openPaths());
  process.stderr.write(
    `Wrote ${options.output}: ${byteSize(size)} of ${byteSize(core.source.size)}. ${slimHolds(core)}\n`,
  );
}

export async function read(path: string, address: bigint, length: bigint, options: CallOptions): Promise<void> {
  const { memory } = await calledCore(path, options);
  const end = address + length;
  // Checked first, so that the line is printed whole or not at all.
  memory.requireReadable(address, end);
  for (let at = address; at < end; at += READ_CHUNK) {
    print(Buffer.from(memory.readAvailable(at, Number(least(READ_CHUNK, end - at)))).toString('hex'));
  }
  print('\n');
}
