import { test } from 'vitest';
import { compareRandomQueries, expectCoverage } from '../algebra/oracle/compare.js';
import { range } from '../support/random.js';

const ROUNDS = 10;

test.each(range(ROUNDS, 1))(`10,000 random queries agree with SQLite, round %i of ${ROUNDS}`, async (round) => {
  const seeds = range(80, 1000 * round);
  expectCoverage(await compareRandomQueries({ oracle: 'SQLite', seeds, queriesEach: 125, largeEvery: 20 }));
});

test('20,000 random queries of extreme values agree with plain JavaScript', async () => {
  const seeds = range(200, 100_000);
  const counts = await compareRandomQueries({ oracle: 'model', seeds, queriesEach: 100, largeEvery: 20 });
  expectCoverage(counts, 'lookup', 'function directory');
});
