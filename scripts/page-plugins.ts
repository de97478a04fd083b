/** The parts of the page's build that no published plugin does. */
import { createHash } from 'node:crypto';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import type { Plugin } from 'vite';

const CHARSET = '<meta charset="utf-8" />';
export const NOTICES_FILE = 'third-party-notices.txt';

/** Fonts reach the page through CSS, so the bundler's list misses them. */
const UNLISTED_PACKAGES = ['@fontsource-variable/inter', '@fontsource-variable/jetbrains-mono'];

function withPolicy(html: string, scriptSources: string, workerSources: string): string {
  const policy = [
    "default-src 'none'",
    `script-src ${scriptSources}`,
    `worker-src ${workerSources}`,
    "connect-src 'self'",
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data:",
    "font-src 'self' data:",
    "base-uri 'none'",
    "form-action 'none'",
  ].join('; ');
  if (!html.includes(CHARSET)) throw new Error('index.html has no charset element to put the policy after.');
  return html.replace(
    CHARSET,
    () => `${CHARSET}\n    <meta http-equiv="Content-Security-Policy" content="${policy}" />`,
  );
}

export function hostedPage(): Plugin {
  return {
    name: 'hosted-page',
    apply: 'build',
    transformIndexHtml: { order: 'post', handler: (html) => withPolicy(html, "'self'", "'self' blob:") },
    writeBundle({ dir }) {
      const fonts = UNLISTED_PACKAGES.map(
        (name) => `\n## ${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`,
      );
      writeFileSync(`${dir}/${NOTICES_FILE}`, fonts.join(''), { flag: 'a' });
    },
  };
}

/** Turns the inlined page into dist/coreloupe.html, whose policy allows only the script that it holds. */
export function singleFilePage(): Plugin {
  return {
    name: 'single-file-page',
    writeBundle({ dir }) {
      const icon = `data:image/svg+xml;base64,${readFileSync('public/icon.svg', 'base64')}`;
      const html = readFileSync(`${dir}/index.html`, 'utf8').replace(/"\.?\/icon\.svg"/, `"${icon}"`);
      const scripts = [...html.matchAll(/<script[^>]*>([\s\S]*?)<\/script>/g)];
      const hashes = scripts.map(([, code = '']) => `'sha256-${createHash('sha256').update(code).digest('base64')}'`);
      const notices = readFileSync(`dist/${NOTICES_FILE}`, 'utf8').replace(/--+/g, '-');
      writeFileSync('dist/coreloupe.html', `${withPolicy(html, hashes.join(' '), 'blob:')}<!--\n${notices}\n-->\n`);
      rmSync(`${dir}`, { recursive: true });
    },
  };
}
