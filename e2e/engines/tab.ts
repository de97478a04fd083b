/** Playwright drives only its own builds of Firefox and WebKit. The system's are driven by plain WebDriver. */
import { expect } from '@playwright/test';
import { scratchFolder } from '../../src/testing/crash';
import { processesIn } from './processes';

export const [ENTER, CONTROL] = ['\uE007', '\uE009'];

export class Tab {
  /** `engine` starts a browser, and gives a function that sends it a command. */
  async start(engine) {
    this.home = scratchFolder();
    this.processes = processesIn(this.home);
    this.send = await engine(this.home, this.processes);
    await this.send('SetWindowRect', { width: 1440, height: 1000 });
  }

  stop() {
    return this.processes.stop();
  }

  async visit(url) {
    await this.send('Navigate', { url: 'about:blank' });
    await this.send('Navigate', { url });
  }

  run(code, ...args) {
    return this.send('ExecuteScript', { script: `return (${code})(...arguments)`, args });
  }

  /** Waits for the first element that `selector` matches and that holds `text`. */
  async find(selector, text = '') {
    const first = (selector, text) =>
      [...document.querySelectorAll(selector)].find((each) => each.textContent.includes(text)) ??
      document.getElementById('root').textContent;
    let found;
    await expect(async () => {
      found = await this.run(first, selector, text);
      if (typeof found === 'string') throw new Error(`No ${selector} holds "${text}". The page reads:\n${found}`);
    }).toPass({ timeout: 30_000, intervals: [50] });
    return Object.values(found)[0];
  }

  async click(selector, text) {
    await this.send('ElementClick', { id: await this.find(selector, text) });
  }

  async type(selector, text) {
    await this.send('ElementSendKeys', { id: await this.find(selector), text });
  }

  /** Presses the keys together. */
  press(...keys) {
    const actions = [
      ...keys.map((value) => ({ type: 'keyDown', value })),
      ...keys.toReversed().map((value) => ({ type: 'keyUp', value })),
    ];
    return this.send('PerformActions', { actions: [{ type: 'key', id: 'keyboard', actions }] });
  }

  pick(...paths) {
    return this.type('input[type=file]', paths.join('\n'));
  }
}
