/** All that the start page does without. The hosted page fetches it when a file is on its way. */

export { CoreTools } from './CoreTools';
export { OpeningPanel } from './OpeningPanel';
export { Retry } from './Retry';
export { Shortcuts } from './Shortcuts';
export { StatusBar } from './StatusBar';
export { Workspace } from './Workspace';
