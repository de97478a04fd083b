/** Finishes the command's build. */
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { build, type Plugin } from 'vite';

const SAMPLES = 'src/samples/cores';

export function commandFiles(): Plugin {
  return {
    name: 'command-files',
    async writeBundle({ dir }) {
      const launcher = {
        input: 'src/cli/launch.ts',
        output: { format: 'cjs', entryFileNames: 'coreloupe.js' },
      } as const;
      await build({
        configFile: false,
        logLevel: 'warn',
        publicDir: false,
        build: { ssr: true, outDir: dir, emptyOutDir: false, rolldownOptions: launcher },
      });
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
