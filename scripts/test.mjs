import { ensureChromium } from './chromium.mjs';
import { installAndBuild, npm } from './setup.mjs';

installAndBuild();
await ensureChromium();
npm('run', '--silent', 'test:unit');
npm('run', '--silent', 'test:browser');
