/** Firefox takes WebDriver's commands on a socket of its own, Marionette, so it needs no driver. */
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { whenReady } from './processes';

const PREFERENCES = {
  'marionette.port': 0,
  'browser.download.folderList': 2,
  'browser.download.alwaysOpenPanel': false,
  // With no name resolved, it can reach nothing but the test's own server.
  'network.dns.disabled': true,
  'network.trr.mode': 5,
  'network.proxy.type': 0,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'app.normandy.enabled': false,
  'app.update.disabledForTesting': true,
  'browser.newtabpage.enabled': false,
  'browser.region.network.url': '',
  'browser.safebrowsing.downloads.enabled': false,
  'browser.safebrowsing.malware.enabled': false,
  'browser.safebrowsing.phishing.enabled': false,
  'datareporting.healthreport.uploadEnabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'datareporting.usage.uploadEnabled': false,
  'dom.push.connection.enabled': false,
  'extensions.update.enabled': false,
  'extensions.systemAddon.update.enabled': false,
  'media.gmp-manager.updateEnabled': false,
  'services.settings.server': 'data:,#remote-settings-dummy/v1',
  'toolkit.telemetry.enabled': false,
};

/** Each message is its length, a colon and JSON. */
async function* messagesOf(socket) {
  let held = Buffer.alloc(0);
  for await (const chunk of socket) {
    held = Buffer.concat([held, chunk]);
    for (let start = held.indexOf(':') + 1; start > 0; start = held.indexOf(':') + 1) {
      const end = start + Number(held.toString('latin1', 0, start - 1));
      if (end > held.length) break;
      yield JSON.parse(held.toString('utf8', start, end));
      held = held.subarray(end);
    }
  }
}

export async function firefox(home, processes) {
  const lines = Object.entries({ ...PREFERENCES, 'browser.download.dir': home }).map(
    ([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`,
  );
  writeFileSync(join(home, 'user.js'), lines.join(''));
  const child = processes.start('firefox-esr', ['--headless', '--marionette', '--no-remote', '--profile', home], {
    MOZ_CRASHREPORTER_DISABLE: '1',
    MOZ_REMOTE_SETTINGS_DEVTOOLS: '1',
  });
  const socket = await whenReady(child, async () => {
    const attempt = connect(Number(readFileSync(join(home, 'MarionetteActivePort'), 'utf8')), '127.0.0.1');
    await once(attempt, 'connect');
    return attempt.on('error', () => undefined);
  });
  const messages = messagesOf(socket);
  await messages.next();

  let count = 0;
  async function send(command, parameters = {}) {
    const json = JSON.stringify([0, ++count, `WebDriver:${command}`, parameters]);
    socket.write(`${Buffer.byteLength(json)}:${json}`);
    const [, , error, result] = (await messages.next()).value;
    if (error) throw new Error(`${command}: ${error.error}: ${error.message}`);
    return result?.value;
  }
  await send('NewSession');
  return send;
}
