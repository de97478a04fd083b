import { byteSize } from '../bytes/notation';
import { printable } from '../bytes/text';
import { packOf } from '../engine/pack';
import { compressed, compressorFor } from './compressors';
import { type CallOptions, openCalled } from './open';
import { chunksOf, writeOutput } from './output-file';
import { progressLine } from './progress';

const TOLD = ['not-fetched', 'binary-mismatch', 'binary-truncated'];

export async function pack(path: string, options: CallOptions & { output: string; slim?: boolean }): Promise<void> {
  const { known, disk } = await openCalled(path, options, true);
  const { about, pieces } = packOf(known, options.slim === true);
  const line = progressLine(() => process.stderr);
  function* watched(chunks: Iterable<Uint8Array>): Generator<Uint8Array> {
    let done = 0;
    try {
      for (const chunk of chunks) {
        done += chunk.length;
        line.show(() => `Packing: ${byteSize(done)}`);
        yield chunk;
      }
    } finally {
      line.clear();
    }
  }
  const chunks = compressed(watched(chunksOf(pieces(), known.core.source)), await compressorFor(options.output));
  const size = writeOutput(options.output, chunks, path, disk.openPaths());
  const notes = known.core.warnings.filter(({ code }) => TOLD.includes(code)).map(({ message }) => printable(message));
  process.stderr.write([...notes, `Wrote ${options.output}: ${byteSize(size)}.`, ...about, ''].join('\n'));
}
