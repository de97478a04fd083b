/** The parts of the page's build that no published plugin does. */
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build, type Plugin } from 'vite';
import { FETCHER_FILE } from '../src/fetcher/messages.ts';
import { WASM_PACKAGES } from './wasm-files.ts';

const CHARSET = '<meta charset="utf-8" />';
export const NOTICES_FILE = 'third-party-notices.txt';

/** The bundler's list misses fonts, which reach the page through CSS, and what only the worker uses. */
const UNLISTED_PACKAGES = [
  '@fontsource-variable/inter',
  '@fontsource-variable/jetbrains-mono',
  '@noble/hashes',
  'fflate',
  'unbzip2-stream',
  ...Object.values(WASM_PACKAGES).map(([name]) => name),
];

/** A package with no file for its licence has it in the first comment of its code. */
function noticeOf(name: string): string {
  const folder = `node_modules/${name}`;
  const file = readdirSync(folder).findLast((each) => each.startsWith('LICENSE'));
  const { main } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8')) as { main: string };
  const text = readFileSync(`${folder}/${file ?? main}`, 'utf8');
  return `\n## ${name}\n\n${file ? text : text.slice(0, text.indexOf('*/') + 2)}\n`;
}

const SAMPLE_NOTICE = `
## The sample program "billing"

It holds parts of GCC's libstdc++ and libgcc, under the GCC Runtime Library Exception 3.1.
`;

function withPolicy(html: string, scriptSources: string, workerSources: string, more: readonly string[] = []): string {
  const policy = [
    "default-src 'none'",
    `script-src ${scriptSources} 'wasm-unsafe-eval'`,
    `worker-src ${workerSources}`,
    "connect-src 'self'",
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data:",
    "font-src 'self' data:",
    "base-uri 'none'",
    "form-action 'none'",
    ...more,
  ].join('; ');
  if (!html.includes(CHARSET)) throw new Error('index.html has no charset element to put the policy after.');
  return html.replace(
    CHARSET,
    () => `${CHARSET}\n    <meta http-equiv="Content-Security-Policy" content="${policy}" />`,
  );
}

const hashOf = (code: string): string => `'sha256-${createHash('sha256').update(code).digest('base64')}'`;

/** Its script is inline, since a sandboxed frame is of no site, and may not load this one's modules. */
async function fetcherPage(): Promise<string> {
  const lib = { entry: 'src/fetcher/frame.ts', formats: ['iife' as const], name: 'fetcher' };
  const built = await build({ configFile: false, logLevel: 'warn', publicDir: false, build: { write: false, lib } });
  const [code = ''] = [built].flat().map((each) => ('output' in each ? each.output[0].code : ''));
  const policy = `default-src 'none'; script-src ${hashOf(code)}; connect-src https: http:; base-uri 'none'; form-action 'none'`;
  return `<!doctype html>\n<html lang="en"><head>${CHARSET}<meta http-equiv="Content-Security-Policy" content="${policy}" /><title>coreloupe's fetcher</title><script>${code}</script></head></html>\n`;
}

export function hostedPage(): Plugin {
  return {
    name: 'hosted-page',
    apply: 'build',
    transformIndexHtml: {
      order: 'post',
      handler: (html) => withPolicy(html, "'self'", "'self' blob:", ["frame-src 'self'"]),
    },
    async writeBundle({ dir }) {
      writeFileSync(`${dir}/${FETCHER_FILE}`, await fetcherPage());
      writeFileSync(`${dir}/${NOTICES_FILE}`, UNLISTED_PACKAGES.map(noticeOf).join('') + SAMPLE_NOTICE, { flag: 'a' });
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
      const hashes = scripts.map(([, code = '']) => hashOf(code));
      const notices = readFileSync(`dist/${NOTICES_FILE}`, 'utf8').replace(/--+/g, '-');
      writeFileSync('dist/coreloupe.html', `${withPolicy(html, hashes.join(' '), 'blob:')}<!--\n${notices}\n-->\n`);
      rmSync(`${dir}`, { recursive: true });
    },
  };
}
