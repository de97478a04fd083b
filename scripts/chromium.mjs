import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { ROOT } from './setup.mjs';

const NAMES = ['chromium', 'google-chrome', 'google-chrome-stable', 'chromium-browser'];

/** The one named by $CHROMIUM, or one on the PATH. Without either, Playwright uses its own. */
function installedChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return process.env.CHROMIUM ?? NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

export function launchOptions() {
  return {
    executablePath: installedChromium(),
    args: ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'],
    ignoreDefaultArgs: ['--hide-scrollbars'],
  };
}

function succeeds(command, ...args) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  return spawnSync(command, args, { cwd: ROOT, stdio: 'inherit', env }).status === 0;
}

/** Playwright cannot download its browser on every network, so the system's package comes first where it can. */
export async function ensureChromium() {
  const { chromium } = await import('@playwright/test');
  if (installedChromium() || existsSync(chromium.executablePath())) return;
  const canUseApt = process.getuid?.() === 0 && existsSync('/etc/debian_version');
  if (
    canUseApt &&
    succeeds('apt-get', 'update', '-qq') &&
    succeeds('apt-get', 'install', '-y', '-qq', 'chromium') &&
    installedChromium()
  )
    return;
  if (succeeds(process.execPath, 'node_modules/@playwright/test/cli.js', 'install', 'chromium')) return;
  console.error('No browser could be installed. Install Chromium or Chrome, or name one in $CHROMIUM.');
  process.exit(1);
}
