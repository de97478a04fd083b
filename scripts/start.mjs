import { pathToFileURL } from 'node:url';
import { installAndBuild, ROOT } from './setup.mjs';

installAndBuild();
// npm runs scripts in the project, but the user's paths are from where they typed the command.
process.chdir(process.env.INIT_CWD ?? '.');
await import(pathToFileURL(`${ROOT}/dist/cli/coreloupe.js`).href);
