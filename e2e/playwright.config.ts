import { defineConfig } from '@playwright/test';
import { launchOptions } from '../scripts/chromium.mjs';

export default defineConfig({
  outputDir: '../test-results',
  globalSetup: '../src/testing/scratch.ts',
  forbidOnly: process.env.CI === 'true',
  // It prints the causes of failures last, where the end of a long log still has them.
  reporter: 'dot',
  workers: 2,
  timeout: 90_000,
  expect: { timeout: 15_000 },
  use: { viewport: { width: 1440, height: 900 }, colorScheme: 'dark', launchOptions: launchOptions() },
  projects: [
    { name: 'hosted', use: { build: 'hosted' }, testIgnore: /engines/ },
    { name: 'single file', use: { build: 'single' }, testIgnore: /delivery|published|engines|library/ },
    { name: 'other engines', testMatch: /engines\.spec/ },
  ],
});
