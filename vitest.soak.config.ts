import { defineConfig } from 'vitest/config';
import everyday from './vitest.config.js';

// One file at a time, each in a process of its own, so that the times and memory that they report are theirs alone.
export default defineConfig({
  resolve: everyday.resolve,
  test: {
    include: ['test/soak/*.soak.ts'],
    testTimeout: 0,
    hookTimeout: 0,
    fileParallelism: false,
    reporters: 'verbose',
  },
});
