import { rmSync } from 'node:fs';
import { scratchFolder } from './crash';

/** Global set-up for both test runners: one folder for all that the tests write, removed at the end. */
export default function setUp() {
  const folder = scratchFolder();
  process.env.CORELOUPE_SCRATCH = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
