// npm runs this after an install in a clone, before packing, and to install from a git URL.
import { lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { installAndBuild, npm, ROOT } from './setup.mjs';

/**
 * For `npm install --global GIT-URL`, npm passes --global on to the install in its temporary clone. That installs
 * no dependencies, and puts a link to the clone, which is about to be deleted, where the package is to be unpacked.
 */
function undoLinkToClone() {
  const prefix = process.env.npm_config_global_prefix ?? '';
  const target = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', 'coreloupe');
  if (!lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink() || realpathSync(target) !== realpathSync(ROOT))
    return;
  unlinkSync(target);
  mkdirSync(target);
}

if (process.env.npm_config_global === 'true') {
  installAndBuild();
  if (/git-clone\w+/.test(ROOT)) undoLinkToClone();
} else {
  npm('run', '--silent', 'build');
}
