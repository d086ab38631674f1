import { count } from 'relam';
import { describe, expect, test } from 'vitest';
import { range } from '../support/random.js';
import { fillPadded, ORDERS } from './market.js';
import { estimateOf, fill, openMemory } from './shop.js';

function expectNear(query, rows: number, factor: number): void {
  const estimate = estimateOf(query);
  expect(query.count()).toBe(rows);
  expect(Math.max(estimate / rows, rows / estimate), `${query.explain()} for ${rows}`).toBeLessThan(factor);
}

test('a sample counts the values of a domain whose equal values lie together', async () => {
  const rows = range(40_000).map((id) => ({ id, four: id >> 2, fifty: Math.floor(id / 50), scattered: id % 800 }));
  const lines = fillPadded(await openMemory(), 'lines', rows, 100);
  for (const [domain, distinct] of Object.entries({ four: 10_000, fifty: 800, scattered: 800 }))
    expectNear(
      lines.summarize([domain], () => ({ rows: count() })),
      distinct,
      1.5,
    );
});

test('a join on a whole key of two parts gives a row for each row that refers to it', async () => {
  const db = await openMemory();
  // Each part has 4 of the 500 suppliers, so the two domains are far from independent.
  const offerAt = (at) => ({ part: at >> 2, supplier: ((at >> 2) + 125 * (at % 4)) % 500 });
  const offers = fill(db, 'numbered', 4000, (id) => ({ id, ...offerAt(id) }))
    .project('part', 'supplier')
    .into('offers', { key: ['part', 'supplier'] });
  const lines = fill(db, 'lines', 12_000, (id) => ({ id, ...offerAt((id * 7) % 4000) }));
  expectNear(lines.join(offers), 12_000, 1.2);
  expectNear(offers.join(lines), 12_000, 1.2);
});

describe('on skewed domains with no directory', () => {
  const openOrders = async () => fillPadded(await openMemory(), 'orders', ORDERS, 50);
  const countOf = (isWanted) => ORDERS.filter(isWanted).length;

  test('a common value has its own share, and leaves little for the rest', async () => {
    const orders = await openOrders();
    for (const state of [0, 1])
      expectNear(
        orders.restrict((o) => o.state.eq(state)),
        countOf((o) => o.state === state),
        1.5,
      );
    expectNear(
      orders.restrict((o) => o.state.ne(0)),
      countOf((o) => o.state !== 0),
      1.5,
    );
    expect(estimateOf(orders.restrict((o) => o.state.eq(250)))).toBeLessThan(20);
  });

  test('a histogram tells a crowded range from a sparse one of the same width', async () => {
    const orders = await openOrders();
    for (const [low, high] of [
      [0, 400],
      [1000, 1400],
      [3599, 3999],
    ])
      expectNear(
        orders.restrict((o) => o.customer.between(low, high)),
        countOf(({ customer }) => customer >= low && customer <= high),
        1.5,
      );
    expectNear(
      orders.restrict((o) => o.customer.gt(3000)),
      countOf((o) => o.customer > 3000),
      1.5,
    );
  });
});
