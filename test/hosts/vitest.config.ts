import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

export default defineConfig({
  root: fileURLToPath(new URL('../..', import.meta.url)),
  resolve: base.resolve,
  test: { include: ['test/hosts/**/*.host.ts'], testTimeout: 300_000, hookTimeout: 900_000 },
});
