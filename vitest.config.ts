import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^relam$/, replacement: source('host/index.ts') },
      { find: /^relam\/am$/, replacement: source('host/am/index.ts') },
      { find: /^relam\/import$/, replacement: source('host/import/index.ts') },
      { find: /^relam\/language$/, replacement: source('host/language/index.ts') },
    ],
  },
  test: { include: ['test/**/*.test.ts'], testTimeout: 120_000 },
});
