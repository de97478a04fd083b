import { type SampleFiles, sampleFiles } from '../samples';
import type { FileSlice } from './file-slice';
import { sampleInputs } from './sample-inputs';

export async function openSample(sample: SampleFiles, { open, report }: FileSlice): Promise<void> {
  try {
    const files = await sampleFiles(sample);
    for (const file of files) sampleInputs.add(file);
    await open(files);
  } catch {
    report('Cannot open this sample', 'It could not be loaded. Check the connection, and load the page again.');
  }
}
