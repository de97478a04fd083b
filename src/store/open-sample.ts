import { type SampleFiles, sampleFiles } from '../samples';
import type { FileSlice } from './file-slice';

export async function openSample(sample: SampleFiles, { open, report }: FileSlice): Promise<void> {
  try {
    await open(await sampleFiles(sample));
  } catch {
    report('Cannot open this sample', 'It could not be loaded. Check the connection, and load the page again.');
  }
}
