import type { Input } from '../worker/files/input';

/** The files that came with a sample. None is kept for a later core, whose own may have the same name. */
export const sampleInputs = new WeakSet<Input>();
