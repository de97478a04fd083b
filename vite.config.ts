import react from '@vitejs/plugin-react';
import { VitePWA } from 'vite-plugin-pwa';
import { viteSingleFile } from 'vite-plugin-singlefile';
import { defineConfig, type ViteUserConfig } from 'vitest/config';
import { commandFiles } from './scripts/command-plugin.ts';
import { libraryTypes } from './scripts/library-plugin.ts';
import { manualPages } from './scripts/manual-plugin.ts';
import { hostedPage, NOTICES_FILE, singleFilePage } from './scripts/page-plugins.ts';
import { wasmForCommand, wasmForPage } from './scripts/wasm-files.ts';

const page = { base: './', assetsInclude: ['**/samples/cores/*.gz'] };

/** It reports which plugins were slow, which on a busy machine any is. */
const checks = { bundlerTimings: false };

const hosted = (): ViteUserConfig => ({
  ...page,
  plugins: [
    react(),
    wasmForPage(false),
    manualPages(),
    hostedPage(),
    VitePWA({
      manifest: false,
      injectRegister: false,
      workbox: {
        globPatterns: ['**/*.{html,js,css,svg,woff2}', '**/{zstd,xz}-*.bin'],
        globIgnores: ['assets/samples/**', 'fetcher.html'],
        runtimeCaching: [
          { urlPattern: /\/assets\/samples\/[\w.-]+\.js$/, handler: 'CacheFirst', options: { cacheName: 'samples' } },
          {
            urlPattern: /\/assets\/(capstone|demangle)-[\w-]+\.bin$/,
            handler: 'CacheFirst',
            options: { cacheName: 'decoders' },
          },
        ],
        // Other files may lie beside the page, and must not be answered with it.
        navigateFallback: null,
        inlineWorkboxRuntime: true,
        clientsClaim: true,
      },
    }),
  ],
  build: {
    license: { fileName: NOTICES_FILE },
    modulePreload: { polyfill: false },
    // The worker is one piece, and no part of the first load, which e2e/start.spec.ts weighs.
    chunkSizeWarningLimit: 1200,
    rolldownOptions: {
      checks,
      output: {
        chunkFileNames: ({ facadeModuleId }) =>
          `assets/${/\/samples\/[^/]+\//.test(facadeModuleId?.split('/src').at(-1) ?? '') ? 'samples/' : ''}[name]-[hash].js`,
      },
    },
  },
  test: {
    include: ['src/**/*.test.ts'],
    globalSetup: 'src/testing/scratch.ts',
    setupFiles: 'src/testing/wasm.ts',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});

const single = (): ViteUserConfig => ({
  ...page,
  plugins: [react(), wasmForPage(true), manualPages(), viteSingleFile(), singleFilePage()],
  publicDir: false,
  build: { outDir: 'dist/single', modulePreload: false, rolldownOptions: { checks } },
});

const command = (): ViteUserConfig => ({
  publicDir: false,
  plugins: [wasmForCommand(), commandFiles()],
  ssr: { noExternal: true },
  // Its build for Node loads worker threads, which nothing here uses.
  resolve: { alias: { fflate: 'fflate/browser' } },
  build: {
    ssr: true,
    outDir: 'dist/cli',
    target: 'node20',
    license: { fileName: NOTICES_FILE },
    minify: !process.env.CORELOUPE_READABLE,
    rolldownOptions: {
      checks,
      input: { engine: 'src/cli/main.ts' },
      external: './browser',
      output: { format: 'cjs', entryFileNames: 'engine.js', dynamicImportInCjs: false },
    },
  },
});

/** For Node it takes its WebAssembly from the command's folder. For browsers it is one file with everything in it. */
const library = (host: 'node' | 'browser'): ViteUserConfig => ({
  publicDir: false,
  plugins: host === 'node' ? [libraryTypes()] : [wasmForPage(true)],
  ssr: { noExternal: true },
  resolve: { alias: { fflate: 'fflate/browser' } },
  build: {
    ssr: host === 'node',
    outDir: 'dist/library',
    emptyOutDir: false,
    lib: { entry: `src/library/${host}.ts`, formats: ['es'] },
    rolldownOptions: { checks, output: { entryFileNames: `${host}.js`, minify: true } },
  },
});

const BUILDS: Readonly<Partial<Record<string, () => ViteUserConfig>>> = {
  single,
  command,
  'library-node': () => library('node'),
  'library-browser': () => library('browser'),
};

export default defineConfig(({ mode }) => (BUILDS[mode] ?? hosted)());
