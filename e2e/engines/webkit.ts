/** WebKitGTK's MiniBrowser, which asks nothing of the network by itself, on a display of its own. */
import { once } from 'node:events';
import { createServer } from 'node:net';
import { whenReady } from './processes';

const PATHS = {
  SetWindowRect: 'window/rect',
  Navigate: 'url',
  ExecuteScript: 'execute/sync',
  ElementClick: 'element/ID/click',
  ElementSendKeys: 'element/ID/value',
  PerformActions: 'actions',
};

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export async function webkit(_home, processes) {
  const display = processes.start('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp', '-screen', '0', '1440x1000x24']);
  const DISPLAY = `:${Number(await once(display.stdout, 'data'))}`;
  const port = await freePort();
  const driver = processes.start('WebKitWebDriver', ['--host=127.0.0.1', `--port=${port}`], {
    DISPLAY,
    NO_AT_BRIDGE: '1',
    // Without a graphics card, compositing takes most of the time.
    WEBKIT_DISABLE_COMPOSITING_MODE: '1',
  });

  async function request(path, parameters) {
    const options = parameters && { method: 'POST', body: JSON.stringify(parameters) };
    const signal = AbortSignal.timeout(60_000);
    const response = await fetch(`http://127.0.0.1:${port}/${path}`, { ...options, signal }).catch((cause) => {
      throw new Error(`${path}: no answer`, { cause });
    });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${path}: ${value.error}: ${value.message}`);
    return value;
  }
  await whenReady(driver, () => request('status'));
  const { sessionId } = await request('session', { capabilities: {} });
  return (command, parameters) =>
    request(`session/${sessionId}/${PATHS[command].replace('ID', parameters?.id)}`, parameters);
}
