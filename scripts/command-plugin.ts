/** Finishes the command's build. */
import { execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build, type Plugin } from 'vite';
import { NOTICES_FILE } from './page-plugins.ts';

const SAMPLES = 'src/samples/cores';

const PACKER_NOTICE = `
## zstd-packer.wasm

Zstandard, as @bokuweb/zstd-wasm builds it. Its BSD licence is under zstddec in ../${NOTICES_FILE}.
`;

async function buildApart(input: string, outDir: string, entryFileNames: string): Promise<void> {
  const notices = `${entryFileNames}.txt`;
  await build({
    configFile: false,
    logLevel: 'warn',
    publicDir: false,
    ssr: { noExternal: true },
    build: {
      ssr: true,
      outDir,
      emptyOutDir: false,
      license: { fileName: notices },
      rolldownOptions: { input, output: { format: 'cjs', entryFileNames } },
    },
  });
  const packages = /\n## .*/s.exec(readFileSync(`${outDir}/${notices}`, 'utf8'))?.[0] ?? '';
  appendFileSync(`${outDir}/${NOTICES_FILE}`, packages);
  rmSync(`${outDir}/${notices}`);
}

export function commandFiles(): Plugin {
  return {
    name: 'command-files',
    // Commander loads it, and half of Node with it, for a kind of subcommand that we do not have.
    transform: (code, id) =>
      id.endsWith('commander/lib/command.js') ? code.replace("require('node:child_process')", 'undefined') : undefined,
    async writeBundle({ dir }) {
      await buildApart('src/cli/launch.ts', `${dir}`, 'coreloupe.js');
      await buildApart('src/cli/browser.ts', `${dir}`, 'browser.js');
      appendFileSync(`${dir}/${NOTICES_FILE}`, PACKER_NOTICE);
      // Node starts a CommonJS file sooner than a module.
      writeFileSync(`${dir}/package.json`, '{ "type": "commonjs" }\n');
      const engine = `(function (require, __dirname, __filename, exports) {${readFileSync(`${dir}/engine.js`, 'utf8')}\n})`;
      writeFileSync(
        `${dir}/engine.js`,
        engine.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`),
      );
      // V8 keeps the bytecode only of functions that have run.
      const call = [`${dir}/coreloupe.js`, 'report', `${SAMPLES}/shopd.core.gz`, '--exe', `${SAMPLES}/shopd.gz`];
      execFileSync(process.execPath, call, { env: { ...process.env, CORELOUPE_KEEP_BYTECODE: 'yes' } });
    },
  };
}
