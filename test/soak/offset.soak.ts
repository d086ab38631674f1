import { join } from 'node:path';
import { open, sum } from 'relam';
import { expect, test } from 'vitest';
import { FEW_PAGES, fill } from '../algebra/shop.js';
import { temporaryDirectory } from '../support/directory.js';

const ROWS = 1_000_000;

test('on a million rows, offset 900,000 and a sum of most of them read about as many pages as offset 0', async () => {
  const path = join(temporaryDirectory(), 'test.relam');
  const loaded = await open(path);
  const scores = fill(loaded, 'scores', ROWS, (id) => ({ id, score: (id * 7919) % ROWS }));
  scores.index('by_score', { on: ['score'], counted: { sum: ['score'] } });
  loaded.close();

  const runCold = async (queryOf) => {
    using db = await open(path);
    const query = queryOf(db.relation('scores'));
    const before = db.stats().pagesRead;
    return { rows: query.toArray(), pages: db.stats().pagesRead - before };
  };
  const first = await runCold((all) => all.orderBy('score').limit(10));
  const late = await runCold((all) => all.orderBy('score').offset(900_000).limit(10));
  const total = await runCold((all) =>
    all.restrict((r) => r.score.lt(900_000)).summarize([], (r) => ({ total: sum(r.score) })),
  );
  console.log({ first: first.pages, late: late.pages, total: total.pages });
  expect(late.rows.map(({ score }) => score - 900_000)).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
  expect(total.rows).toEqual([{ total: (900_000 * 899_999) / 2 }]);
  expect(late.pages - first.pages).toBeLessThan(10);
  expect(total.pages).toBeLessThan(FEW_PAGES);
});
