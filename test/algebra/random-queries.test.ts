import { test, vi } from 'vitest';
import { range } from '../support/random.js';
import { compareRandomQueries, expectCoverage } from './oracle/compare.js';

// Each takes tens of seconds, and several times that on a busy machine.
vi.setConfig({ testTimeout: 600_000 });

test('2,000 random queries agree with SQLite', async () => {
  expectCoverage(await compareRandomQueries({ oracle: 'SQLite', seeds: range(25), queriesEach: 80, largeEvery: 6 }));
});

test('2,000 random queries of extreme values agree with plain JavaScript', async () => {
  const counts = await compareRandomQueries({ oracle: 'model', seeds: range(40, 100), queriesEach: 50, largeEvery: 6 });
  expectCoverage(counts, 'lookup', 'function directory');
});
