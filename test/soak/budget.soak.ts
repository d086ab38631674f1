// This file does nothing else, since it measures the peak memory of its whole process.

import { join } from 'node:path';
import { count, max, open, sum, t } from 'relam';
import { expect, test } from 'vitest';
import { spills } from '../algebra/spills.js';
import { temporaryDirectory } from '../support/directory.js';
import { scatter } from './measure.js';

const ROWS = 10_000_000;

/** Small loads, since the module keeps the buffers of a large one, and they would count against the queries. */
const LOAD_ROWS = 100_000;

function* readings(first: number) {
  for (let id = first; id < first + LOAD_ROWS; id++) yield { id, value: scatter(id), pair: scatter(id >> 1) };
}

test('ten million rows are sorted, joined, grouped and made distinct within 256 MiB', async () => {
  using db = await open(join(temporaryDirectory(), 'test.relam'));
  const domains = { id: t.int32(), value: t.int32(), pair: t.int32() };
  const rows = db.relation('readings', { domains, key: ['id'] });
  for (let first = 0; first < ROWS; first += LOAD_ROWS) rows.insertMany(readings(first));
  const peakMiB = () => Math.round(process.resourceUsage().maxRSS / 1024);
  const peaks = { load: peakMiB() };
  const work = {
    sort() {
      let [seen, last] = [0, Number.NEGATIVE_INFINITY];
      for (const { id, value } of rows.orderBy('value')) {
        if (value <= last || value !== scatter(id)) throw new Error(`row ${seen} is wrong`);
        last = value;
        seen++;
      }
      expect(seen).toBe(ROWS);
    },
    join() {
      const joined = rows.join(rows.project('id', 'value').rename({ id: 'twin' }));
      const totals = joined.summarize([], (r) => ({ rows: count(), twins: sum(r.twin), gap: max(r.id.sub(r.twin)) }));
      expect(totals.first()).toEqual({ rows: ROWS, twins: (ROWS * (ROWS - 1)) / 2, gap: 0 });
    },
    group() {
      const groups = rows.summarize(['pair'], () => ({ rows: count() }));
      expect(groups.restrict((r) => r.rows.eq(2)).count()).toBe(ROWS / 2);
    },
    distinct: () => expect(rows.project('value').count()).toBe(ROWS),
  };
  for (const [name, run] of Object.entries(work)) {
    expect(spills(run), name).toBe(true);
    peaks[name] = peakMiB();
  }
  console.log(peaks);
  expect(peakMiB()).toBeLessThan(256);
});
