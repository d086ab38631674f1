// The assertion is on pages visited, which no other load on the machine can change. Times are only reported.

import { type Am, DomainType } from 'relam/am';
import { expect, test } from 'vitest';
import { costOf, ok, openFile, STRUCTURES } from '../support/instances.js';
import { scatter, secondsOf } from './measure.js';

const DOMAINS = ['key', 'a', 'b', 'c'].map((name, index) => ({
  name,
  type: DomainType.Integer,
  key: index === 0 ? -1 : 0,
  offset: 4 * index,
  length: 4,
}));
const BATCH_COUNT = 100_000;
const SAMPLE_COUNT = 50_000;

const fields = new Int32Array(4);
const tuple = new Uint8Array(fields.buffer);
const out = new Float64Array(1);

function load(am: Am, rid: number, from: number, to: number): void {
  const batch = new Int32Array(4 * BATCH_COUNT);
  ok(am, am.TXBEGIN());
  for (let first = from; first < to; first += BATCH_COUNT) {
    for (let index = 0; index < BATCH_COUNT; index++) batch.fill(scatter(first + index), 4 * index, 4 * index + 4);
    ok(am, am.COPYIN(rid, new Uint8Array(batch.buffer), BATCH_COUNT));
  }
  ok(am, am.TXCOMMIT());
}

/** Runs each operation on rows from all over a relation of `count`, and rolls them back. */
function measure(am: Am, rid: number, count: number): { operation: string; pages: number; microseconds: number }[] {
  const tids = new Float64Array(SAMPLE_COUNT);
  const operations: Record<string, (sample: number) => number> = {
    FINDTID(sample) {
      const status = am.FINDTID(rid, tuple, out);
      tids[sample] = out[0];
      return status;
    },
    GET: (sample) => am.GET(rid, tids[sample], tuple),
    REPLACE: (sample) => am.REPLACE(rid, tids[sample], tuple),
    DELETE: (sample) => am.DELETE(rid, tids[sample]),
    INSERT: () => am.INSERT(rid, tuple, out),
  };
  ok(am, am.TXBEGIN());
  const costs = Object.entries(operations).map(([operation, run]) => {
    let seconds = 0;
    const pages = costOf(am, 'pagesVisited', () => {
      seconds = secondsOf(() => {
        for (let sample = 0; sample < SAMPLE_COUNT; sample++) {
          // The stride is a prime, so no row comes twice.
          fields[0] = scatter((sample * 7_368_787) % count);
          ok(am, run(sample));
        }
      });
    });
    return { operation, pages: pages / SAMPLE_COUNT, microseconds: (seconds * 1e6) / SAMPLE_COUNT };
  });
  ok(am, am.TXROLLBACK());
  return costs;
}

test.each(STRUCTURES)('ten times the rows cost an operation at most two more pages: $name', ({ structure }) => {
  const { am } = openFile({ cacheBytes: 2 ** 30 });
  ok(am, am.CREATE('r', tuple.length, DOMAINS, 0, structure, out));
  const [rid] = out;
  load(am, rid, 0, 1e6);
  const small = measure(am, rid, 1e6);
  load(am, rid, 1e6, 1e7);
  const large = measure(am, rid, 1e7);
  for (const [index, { operation, pages, microseconds }] of small.entries()) {
    const then = large[index];
    const change = (from: number, to: number): string => `${from.toFixed(2)} to ${to.toFixed(2)}`;
    console.log(`${operation}: ${change(pages, then.pages)} pages, ${change(microseconds, then.microseconds)} µs`);
    expect.soft(then.pages, operation).toBeLessThanOrEqual(pages + 2);
  }
});
